import { serve } from 'tabquery/worker'
import { BUILD } from '../config.js'
import { exposeToTests } from '../test-channels.js'

exposeToTests(serve({ version: BUILD }))
