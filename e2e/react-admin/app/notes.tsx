import { DataTable, DeleteButton, Edit, List, SimpleForm, TextInput } from 'react-admin'

export function NoteList() {
  return (
    <List actions={false} pagination={false}>
      <DataTable bulkActionButtons={false}>
        <DataTable.Col source="title" />
        <DataTable.Col>
          <DeleteButton />
        </DataTable.Col>
      </DataTable>
    </List>
  )
}

export function NoteEdit() {
  return (
    <Edit>
      <SimpleForm>
        <TextInput source="title" />
      </SimpleForm>
    </Edit>
  )
}
