import { QueryClient } from '@tanstack/svelte-query'
import { render } from 'svelte/server'
import { printBoard } from '../common/print-board.js'
import App from './App.svelte'

await printBoard(new QueryClient(), (client) => render(App, { props: { client } }).body)
