// The part of @std/testing/bdd that the tests use, for machines without JSR.
export {
  after as afterAll,
  afterEach,
  before as beforeAll,
  beforeEach,
  describe,
  it,
} from "node:test";
