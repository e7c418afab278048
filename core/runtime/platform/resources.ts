/** Things to dispose of together, the latest first. Node 22 has no `DisposableStack`. */
export class Resources implements Disposable {
  readonly #held: Disposable[] = [];

  use<Resource extends Disposable>(resource: Resource): Resource {
    this.#held.push(resource);
    return resource;
  }

  [Symbol.dispose](): void {
    for (const resource of this.#held.splice(0).reverse()) resource[Symbol.dispose]();
  }
}
