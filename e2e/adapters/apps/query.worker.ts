import { serve } from 'tabquery/worker'
import { addTodo, getPage, getTodos, getUser } from './api.js'

serve({
  queries: [
    { queryKey: ['todos'], queryFn: getTodos },
    { queryKey: ['user'], queryFn: ({ queryKey }) => getUser(queryKey[1]) },
    { queryKey: ['feed'], queryFn: ({ pageParam }) => getPage(pageParam) },
  ],
  mutations: [{ mutationKey: ['addTodo'], mutationFn: addTodo }],
})
