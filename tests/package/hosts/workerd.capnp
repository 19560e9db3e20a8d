using Workerd = import "/workerd/workerd.capnp";

const config :Workerd.Config = (
  services = [
    (name = "main", worker = (
      compatibilityDate = "DATE",
      bindings = [(name = "API_URL", fromEnvironment = "API_URL")],
      modules = [
        (name = "worker.js", esModule = embed "worker.js"),
        (name = "job.js", esModule = embed "job.js"),
        (name = "abeyance.js", esModule = embed "node_modules/abeyance/dist/browser/abeyance.js"),
      ],
    )),
    # What fetch() may reach.
    (name = "internet", network = (allow = ["127.0.0.1/32"])),
  ],
  sockets = [(name = "http", http = (), service = "main")],
);
