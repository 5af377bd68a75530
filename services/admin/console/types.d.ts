// What the console reads of the admin API's answers. proto/inspect.proto and proto/admin.proto say
// what the fields mean.
declare namespace Api {
  type Json = null | boolean | number | string | Json[] | { [name: string]: Json };
  type Values = Record<string, Json>;
  type Query = Record<string, string | number | boolean | undefined>;

  interface Account {
    name: string;
    admin: boolean;
    tester: boolean;
    banned: boolean;
    players: number[];
    address: string;
  }

  interface Player {
    id: number;
    name: string;
    account: string;
    banned: boolean;
    online: boolean;
    instance: string;
    age: string;
    address: string;
  }

  interface Instance {
    instance: string;
    age: string;
    worker: string;
    players: number;
    name: string;
    node: number;
  }

  interface Worker {
    name: string;
    up: boolean;
    state: "ACTIVE" | "DRAINING" | "RETIRED";
    instances: number;
    moves: number;
  }

  interface Service {
    name: string;
    kind: string;
    up: boolean;
    connections: number;
    players: number;
    instances: number;
    store_bytes: number;
    content_current: boolean;
    content_fault: string;
  }

  interface Traffic {
    time: string;
    received: number;
    delivered: number;
    dropped: number;
    vault_requests: number;
    delay_p50_ms: number | null;
    delay_p99_ms: number | null;
    sync_p99_ms: number | null;
  }

  interface Status {
    name: string;
    version: string;
    welcome: string;
    logins_restricted: boolean;
    players: number;
    instances: number;
    services: Service[];
    traffic: Traffic[];
    ages: string[];
  }

  interface Variable {
    name: string;
    type: string;
    value: string;
    source: string;
  }

  interface Change {
    object: string;
    variable: string;
    old: Json;
    new: Json;
  }

  interface Event {
    offset: number;
    time: string;
    player: number;
    player_name: string;
    kind: string;
    class: string;
    object: string;
    summary: string;
    changes: Change[];
    changes_left_out: number;
  }

  interface Extent {
    oldest: number;
    newest: number;
  }

  interface Holding {
    object: string;
    player: number;
  }

  interface State extends Extent {
    instance: string;
    age: string;
    offset: number;
    time: string;
    members: { player: number; name: string; gateway: string; admin: boolean; owner: boolean }[];
    sdl: Values | null;
    objects: { object: string; descriptor: string; lasting: boolean; values: Values | null }[];
    clones: Holding[];
    locks: Holding[];
    games: Values[] | null;
  }

  interface RolledBack {
    to: number;
    offset: number;
    waiting: string;
    changes: Change[];
    players: number;
    on_next_visit: string[];
  }

  interface Brief {
    id: number;
    type: string;
    title: string;
    has_children: boolean;
  }

  interface Node {
    node: Brief;
    fields: Values;
    sdl: Values | null;
    children: Brief[];
    more_children: boolean;
    parents: Brief[];
  }

  interface Gets {
    status: Status;
    accounts: { accounts: Account[]; next: string };
    players: { players: Player[]; next: string };
    instances: { instances: Instance[]; next: string };
    "instances/state": State;
    sdl: { variables: Variable[] };
    log: Extent & { events: Event[]; next: number; more: boolean };
    "vault/node": Node;
    workers: { workers: Worker[] };
  }

  interface Posts {
    announcements: { reached: number };
    welcome: unknown;
    logins: unknown;
    accounts: unknown;
    "accounts/password": unknown;
    "accounts/roles": unknown;
    "players/kick": unknown;
    "players/rename": unknown;
    "instances/rollback": RolledBack;
    "instances/reset": RolledBack;
    sdl: { hiding: number };
    "vault/node/restore": unknown;
    "workers/state": unknown;
  }
}
