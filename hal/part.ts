/** An exported function and its source file: the mock engine calls the one, a bundle imports the other. */
export type Part<T> = [exported: T & { name: string }, source: string];
