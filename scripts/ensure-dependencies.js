// Lets `npm test` and `npm start` work on a fresh clone, so it may import no dependency.
import { run } from './run.js'

if (!run('npm ls --include=dev', { stdio: 'ignore' })) {
  console.log('Installing dependencies…')
  if (!run('npm ci --include=dev --ignore-scripts --no-audit --no-fund')) process.exit(1)
}
