import { VueQueryPlugin } from '@tanstack/vue-query'
import { createApp } from 'vue'
import { Board } from '../common/vue-board.js'

createApp(Board).use(VueQueryPlugin).mount('#root')
