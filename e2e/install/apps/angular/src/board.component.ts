import { Component, inject, signal } from '@angular/core'
import {
  injectInfiniteQuery,
  injectMutation,
  injectQuery,
  QueryClient,
} from '@tanstack/angular-query-experimental'
import { addMutation, feedQuery, noteQuery, todosQuery } from './board/options'

@Component({
  selector: 'app-board',
  template: `
    <p id="todos">{{ todos.data()?.join(', ') }}</p>
    <p id="note">{{ note.error()?.message ?? note.data() }}</p>
    <p id="feed">{{ feed.data()?.pages?.join(', ') }}</p>
    <p id="adding">{{ add.status() }}</p>
    <button (click)="add.mutate('Write')">Add</button>
    <button (click)="id.set(id() + 1)">Next note</button>
    <button (click)="feed.fetchNextPage()">More</button>
  `,
})
export class Board {
  private readonly client = inject(QueryClient)
  readonly id = signal(1)
  readonly todos = injectQuery(() => todosQuery)
  readonly note = injectQuery(() => noteQuery(this.id()))
  readonly feed = injectInfiniteQuery(() => feedQuery)
  readonly add = injectMutation(() => addMutation(this.client))
}
