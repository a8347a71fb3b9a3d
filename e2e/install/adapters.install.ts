import { expectWorkingBoard } from './board.js'
import { testApp } from './ecosystem.js'

const ADAPTERS = {
  "React's adapter": 'react',
  "Vue's adapter with the app's client": 'vue',
  "Vue's adapter with its own client": 'vue-own-client',
  "Solid's adapter": 'solid',
  "Svelte's adapter": 'svelte',
  "Preact's adapter": 'preact',
}

for (const [title, folder] of Object.entries(ADAPTERS)) testApp(title, folder, expectWorkingBoard)
