// The worker that the bundler plugin emits for an app that has none of its own.
import { serve } from './host/serve.js'

export default serve()
