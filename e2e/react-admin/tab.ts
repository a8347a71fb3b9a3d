import { expect, type Locator, type Page } from '@playwright/test'

/** One tab of the react-admin app. */
export class AdminTab {
  readonly page: Page
  /** The edit form's only field. */
  readonly titleInput: Locator
  readonly loginButton: Locator
  readonly undoButton: Locator

  constructor(page: Page) {
    this.page = page
    this.titleInput = page.locator('input[name=title]')
    this.loginButton = page.getByRole('button', { name: 'Sign in' })
    this.undoButton = page.getByRole('button', { name: 'Undo' })
  }

  /** Changes the route, with no reload. */
  async goTo(route: string): Promise<void> {
    await this.page.evaluate((hash) => void (location.hash = hash), route)
  }

  async expectList(titles: string[]): Promise<void> {
    await expect(this.page.locator('td.column-title')).toHaveText(titles)
  }

  /** Saves the open form. The change can be undone until it is confirmed. */
  async saveTitle(title: string): Promise<void> {
    await this.titleInput.fill(title)
    await click(this.page.getByRole('button', { name: 'Save', disabled: false }))
  }

  /** The change can be undone until it is confirmed. */
  async deleteRow(title: string): Promise<void> {
    await click(this.page.getByRole('row', { name: title }).getByRole('button', { name: 'Delete' }))
  }

  async undo(): Promise<void> {
    await click(this.undoButton)
    await expect(this.undoButton).toBeHidden()
  }

  /** Closes the notice, which sends the change. */
  async confirm(): Promise<void> {
    await expect(this.undoButton).toBeVisible()
    await this.page.keyboard.press('Escape')
    await expect(this.undoButton).toBeHidden()
  }

  /** Invalidates every query of the tab. */
  async refresh(): Promise<void> {
    await click(this.page.getByRole('button', { name: 'Refresh' }))
  }

  async logIn(): Promise<void> {
    await this.page.locator('input[name=username]').fill('ada')
    await this.page.locator('input[name=password]').fill('any')
    await click(this.loginButton)
  }

  async logOut(): Promise<void> {
    await click(this.page.getByRole('button', { name: 'Profile' }))
    await click(this.page.getByRole('menuitem', { name: 'Logout' }))
  }

  /** Returns once the worker knows of the tab's fetch under this key. */
  async waitUntilFetching(queryKey: string[]): Promise<void> {
    await this.page.waitForFunction((key) => window.adminProbe.isFetching(key), queryKey, {
      polling: 20,
    })
    await this.page.evaluate(() => window.adminProbe.catchUp())
  }

  isIdle(): Promise<boolean> {
    return this.page.evaluate(() => window.adminProbe.catchUp().then(window.adminProbe.isIdle))
  }

  connectionMode(): Promise<string | undefined> {
    return this.page.evaluate(() => window.adminProbe.mode())
  }
}

/** Skips the pointer, whose checks wait for Material UI's animations. */
function click(target: Locator): Promise<void> {
  return target.dispatchEvent('click')
}
