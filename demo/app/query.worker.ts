import { serve } from 'tabquery/worker'
import { addIssue, editIssue, followServer, listIssues } from './api.js'

const client = serve({
  queries: [{ queryKey: ['issues'], queryFn: listIssues }],
  mutations: [
    { mutationKey: ['issues', 'add'], mutationFn: addIssue, invalidates: [['issues']] },
    { mutationKey: ['issues', 'edit'], mutationFn: editIssue, invalidates: [['issues']] },
  ],
})

// One event stream, however many tabs are open.
followServer((state) => client.setQueryData(['server'], state))

export default client
