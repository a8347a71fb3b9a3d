import * as adapter from '@tanstack/react-query'
import { StrictMode, useState } from 'react'
import { createRoot } from 'react-dom/client'
import { boardWith } from './board.jsx'

export const Board = boardWith(adapter, useState)

export function show(app) {
  createRoot(document.getElementById('root')).render(<StrictMode>{app}</StrictMode>)
}
