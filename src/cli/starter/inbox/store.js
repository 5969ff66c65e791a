// The database: comments, recent visitors, and a few values. All SQL is here.

/**
 * @typedef {"held" | "accepted" | "refused" | "spam" | "deleted"} State
 *   A held comment waits for the owner, an accepted one for a pull. A refused one is offered to
 *   every pull again. A deleted one is only an id, which tells a pull to delete it on the site too.
 *
 * @typedef {object} Fields What a reader filled in.
 * @property {string} thread
 * @property {string} parent
 * @property {string} name
 * @property {string} email
 * @property {string} url
 * @property {string} content
 *
 * @typedef {object} Comment
 * @property {number} id When it was posted, in milliseconds, and never the same twice.
 * @property {State} state
 * @property {string} reason Why it is held, refused or spam.
 * @property {string} page The address of the page that it was written on.
 * @property {Fields} fields
 * @property {boolean} isApproved
 * @property {boolean} isByOwner
 * @property {boolean} wasFetched Whether the site may have it already.
 *
 * @typedef {object} Values
 * @property {import("./guard.js").Rules} rules
 * @property {number} lastId
 * @property {string} address The inbox's own, for the link in a notice.
 * @property {import("./wake.js").Task} build
 * @property {import("./wake.js").Task} notice
 */

const SCHEMA = `
  CREATE TABLE IF NOT EXISTS comments (
    id INTEGER PRIMARY KEY,
    state TEXT NOT NULL,
    reason TEXT NOT NULL,
    page TEXT NOT NULL,
    fields TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    is_approved INTEGER NOT NULL,
    is_by_owner INTEGER NOT NULL,
    was_fetched INTEGER NOT NULL DEFAULT 0
  );
  CREATE INDEX IF NOT EXISTS comments_by_state ON comments (state);
  CREATE INDEX IF NOT EXISTS comments_by_fingerprint ON comments (fingerprint);
  CREATE TABLE IF NOT EXISTS visitors (
    hash TEXT PRIMARY KEY,
    visits INTEGER NOT NULL,
    expires INTEGER NOT NULL
  );
  CREATE INDEX IF NOT EXISTS visitors_by_expiry ON visitors (expires);
  CREATE TABLE IF NOT EXISTS named_values (name TEXT PRIMARY KEY, json TEXT NOT NULL);
`;

export class Store {
  /** @param {SqlStorage} sql */
  constructor(sql) {
    this.sql = sql;
    sql.exec(SCHEMA);
  }

  /**
   * Stores a new comment, and gives its id.
   * @param {Omit<Comment, "id" | "wasFetched">} comment
   * @param {string} fingerprint
   */
  add({ state, reason, page, fields, isApproved, isByOwner }, fingerprint) {
    const id = Math.max(Date.now(), (this.get("lastId") ?? 0) + 1);
    this.set("lastId", id);
    const flags = [Number(isApproved), Number(isByOwner)];
    const values = [id, state, reason, page, JSON.stringify(fields), fingerprint, ...flags];
    this.sql.exec("INSERT INTO comments VALUES (?, ?, ?, ?, ?, ?, ?, ?, 0)", ...values);
    return id;
  }

  /**
   * Writes what became of a comment.
   * @param {Comment} comment
   */
  update({ id, state, reason, fields, isApproved, wasFetched }) {
    const columns = "state = ?, reason = ?, fields = ?, is_approved = ?, was_fetched = ?";
    const values = [state, reason, JSON.stringify(fields), Number(isApproved), Number(wasFetched)];
    this.sql.exec(`UPDATE comments SET ${columns} WHERE id = ?`, ...values, id);
  }

  /** @param {number} id */
  remove(id) {
    this.sql.exec("DELETE FROM comments WHERE id = ?", id);
  }

  /** @param {number} id */
  byId(id) {
    return this.select("id = ?", id).at(0);
  }

  /** @param {string} fingerprint */
  byFingerprint(fingerprint) {
    return this.select("fingerprint = ?", fingerprint).at(0);
  }

  /**
   * Lists the newest comments in a state, before an id.
   * @param {State} state
   * @param {number} limit
   */
  newest(state, limit, before = Number.MAX_SAFE_INTEGER) {
    return this.select("state = ? AND id < ? ORDER BY id DESC LIMIT ?", state, before, limit);
  }

  /**
   * Lists what a pull should know of, oldest first.
   * @param {number} after
   * @param {number} limit
   */
  forTheSite(after, limit) {
    const isNews = "(state IN ('accepted', 'refused') OR was_fetched)";
    return this.select(
      `${isNews} AND state != 'held' AND id > ? ORDER BY id LIMIT ?`,
      after,
      limit,
    );
  }

  /** @param {State[]} states */
  count(...states) {
    const marks = states.map(() => "?").join(", ");
    const query = `SELECT count(*) AS count FROM comments WHERE state IN (${marks})`;
    return Number(this.sql.exec(query, ...states).one().count);
  }

  /** Holds every comment that nobody approved and the site cannot have yet. */
  holdUnapproved() {
    const isUnseen = "(state = 'refused' OR (state = 'accepted' AND NOT was_fetched))";
    this.sql.exec(`UPDATE comments SET state = 'held' WHERE ${isUnseen} AND NOT is_approved`);
  }

  /**
   * Drops the oldest spam, so that it cannot fill the database.
   * @param {number} kept
   */
  trimSpam(kept) {
    const spam = "SELECT id FROM comments WHERE state = 'spam' AND NOT was_fetched";
    const oldest = `${spam} ORDER BY id DESC LIMIT -1 OFFSET ?`;
    this.sql.exec(`DELETE FROM comments WHERE id IN (${oldest})`, kept);
  }

  /**
   * Says how often a visitor came lately.
   * @param {string} hash
   */
  visits(hash) {
    const query = "SELECT visits FROM visitors WHERE hash = ? AND expires > ?";
    return Number(this.sql.exec(query, hash, Date.now()).toArray().at(0)?.visits ?? 0);
  }

  /**
   * Counts a visit. The visitor is forgotten `lifetime` milliseconds after the first.
   * @param {string} hash
   * @param {number} lifetime
   */
  countVisit(hash, lifetime) {
    this.forgetVisitors();
    const again = "ON CONFLICT (hash) DO UPDATE SET visits = visits + 1";
    this.sql.exec(`INSERT INTO visitors VALUES (?, 1, ?) ${again}`, hash, Date.now() + lifetime);
  }

  /** Forgets the visitors whose time is up. */
  forgetVisitors() {
    this.sql.exec("DELETE FROM visitors WHERE expires <= ?", Date.now());
  }

  /** Says when the next visitor is to be forgotten. */
  nextExpiry() {
    const { next } = this.sql.exec("SELECT min(expires) AS next FROM visitors").one();
    return next === null ? undefined : Number(next);
  }

  /**
   * @template {keyof Values} Name
   * @param {Name} name
   * @returns {Values[Name] | undefined}
   */
  get(name) {
    const row = this.sql.exec("SELECT json FROM named_values WHERE name = ?", name).toArray().at(0);
    return row && JSON.parse(String(row.json));
  }

  /**
   * @template {keyof Values} Name
   * @param {Name} name
   * @param {Values[Name]} value
   */
  set(name, value) {
    this.sql.exec("INSERT OR REPLACE INTO named_values VALUES (?, ?)", name, JSON.stringify(value));
  }

  /**
   * @param {string} condition
   * @param {(string | number)[]} values
   * @returns {Comment[]}
   */
  select(condition, ...values) {
    const rows = this.sql.exec(`SELECT * FROM comments WHERE ${condition}`, ...values).toArray();
    return rows.map((row) => ({
      id: Number(row.id),
      state: /** @type {State} */ (row.state),
      reason: String(row.reason),
      page: String(row.page),
      fields: JSON.parse(String(row.fields)),
      isApproved: Boolean(row.is_approved),
      isByOwner: Boolean(row.is_by_owner),
      wasFetched: Boolean(row.was_fetched),
    }));
  }
}

/**
 * Gives a comment's fields, with those that are not named empty.
 * @param {Partial<Fields>} given
 * @returns {Fields}
 */
export function fieldsOf(given) {
  return { thread: "", parent: "", name: "", email: "", url: "", content: "", ...given };
}
