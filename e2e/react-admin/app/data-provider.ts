import type { DataProvider } from 'react-admin'
import { call } from './api.js'

const unused = () => Promise.reject(new Error('The server has no such call.'))

export const dataProvider: DataProvider = {
  getList: (resource, { filter }) => call(`${resource}/list`, filter),
  getOne: (resource, { id }) => call(`${resource}/get`, { id }),
  update: (resource, { id, data }) => call(`${resource}/update`, { ...data, id }),
  delete: (resource, { id }) => call(`${resource}/delete`, { id }),
  create: unused,
  getMany: unused,
  getManyReference: unused,
  updateMany: unused,
  deleteMany: unused,
}
