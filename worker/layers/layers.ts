import type { Key } from '../../shared/keys.js'
export class Layers {
  has(_id: string): boolean {
    return false
  }
  add(_id: string, _key: Key, _variables: () => unknown, _rank: number): void {}
  move(_id: string, _rank: number): void {}
  setDoubt(_id: string, _isInDoubt: boolean, _isRetried = false): void {}
  confirm(_id: string): void {}
  drop(_id: string): void {}
  ready(): void {}
}
