import { serve } from 'tabquery/worker'

// react-admin gives every query a closure, so the worker needs no functions.
serve()
