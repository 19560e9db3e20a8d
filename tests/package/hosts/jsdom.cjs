// jsdom has no fetch, so projects lend it Node's. That takes only Node's own signals.
const { TestEnvironment } = require("jest-environment-jsdom");

module.exports = class extends TestEnvironment {
  constructor(...args) {
    super(...args);
    Object.assign(this.global, { fetch, Headers, AbortController });
  }
};
