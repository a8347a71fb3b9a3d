import { render } from './render.js'

console.log(JSON.stringify(await render()))
