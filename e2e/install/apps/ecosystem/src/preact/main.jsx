import * as adapter from '@tanstack/preact-query'
import { render } from 'preact'
import { useState } from 'preact/hooks'
import { boardWith } from '../common/board.jsx'

const Board = boardWith(adapter, useState)

render(
  <adapter.QueryClientProvider client={new adapter.QueryClient()}>
    <Board />
  </adapter.QueryClientProvider>,
  document.getElementById('root'),
)
