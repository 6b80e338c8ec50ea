// A Unix file system in memory. Its methods are those of Node's fs that Go calls.

export const flags = { O_WRONLY: 1, O_RDWR: 2, O_CREAT: 0o100, O_EXCL: 0o200, O_TRUNC: 0o1000, O_APPEND: 0o2000, O_DIRECTORY: 0o200000 };

const S_IFMT = 0o170000, S_IFCHR = 0o020000, S_IFDIR = 0o040000, S_IFREG = 0o100000, S_IFLNK = 0o120000;
const maxSymlinks = 40, maxFileSize = 1 << 30;

function fail(code) { throw Object.assign(new Error(code), { code }); }

class Inode {
  static #last = 0;
  ino = ++Inode.#last;
  nlink = 0;
  size = 0;
  data = new Uint8Array(); // zero from size on
  entries = new Map(); // of a directory
  version = 0; // counts the changes to data

  constructor(mode, fields) {
    this.mode = mode;
    this.atimeMs = this.mtimeMs = this.ctimeMs = Date.now();
    Object.assign(this, fields);
  }

  is(type) { return (this.mode & S_IFMT) === type; }

  touch() {
    this.mtimeMs = this.ctimeMs = Date.now();
    this.version++;
  }

  resize(size) {
    if (size > maxFileSize) fail("EFBIG");
    if (size > this.data.length) {
      const larger = new Uint8Array(Math.min(Math.max(size, 2 * this.data.length), maxFileSize));
      larger.set(this.data);
      this.data = larger;
    }
    this.data.fill(0, size, this.size);
    this.size = size;
    this.touch();
  }

  chmod(mode) {
    this.mode = this.mode & S_IFMT | mode & 0o7777;
    this.ctimeMs = Date.now();
  }

  add(name, inode) {
    if (this.entries.has(name) || name === "." || name === "..") fail("EEXIST");
    this.entries.set(name, inode);
    inode.nlink++;
    inode.parent = this;
    this.touch();
    return inode;
  }

  remove(name) {
    this.entries.get(name).nlink--;
    this.entries.delete(name);
    this.touch();
  }

  stat() {
    const { ino, mode, size, atimeMs, mtimeMs, ctimeMs } = this, directory = this.is(S_IFDIR);
    const nlink = directory ? 2 + [...this.entries.values()].filter((entry) => entry.is(S_IFDIR)).length : this.nlink;
    return {
      dev: 1, ino, mode, nlink, uid: 0, gid: 0, rdev: 0, size, blksize: 4096, blocks: Math.ceil(size / 512),
      atimeMs, mtimeMs, ctimeMs, isDirectory: () => directory,
    };
  }
}

export class FileSystem {
  cwd = "/work";
  #root = new Inode(S_IFDIR | 0o755);
  #open = new Map();
  #nextFd = 0;

  // streams are the devices for descriptors 0 to 2, and devices are those in /dev, by name.
  // A device has read(buffer) and write(bytes), which return a count or the promise of one.
  constructor(streams, devices = {}) {
    for (const path of [this.cwd, "/tmp", "/dev"]) this.mkdir(path, 0o755);
    for (const device of streams) this.#open.set(this.#nextFd++, { inode: new Inode(S_IFCHR | 0o666, { device }) });
    for (const [name, device] of Object.entries(devices)) this.#create(`/dev/${name}`, new Inode(S_IFCHR | 0o666, { device }));
  }

  // #walk returns a path's directory, its last name, and its inode if it has one.
  #walk(path, follow) {
    const names = (text) => text.split("/").filter(Boolean);
    const rest = names(path.startsWith("/") ? path : `${this.cwd}/${path}`);
    let dir = this.#root, inode = dir, name = ".", links = 0;
    while (rest.length > 0) {
      if (!inode) fail("ENOENT");
      if (!inode.is(S_IFDIR)) fail("ENOTDIR");
      [dir, name] = [inode, rest.shift()];
      inode = name === "." ? dir : name === ".." ? dir.parent ?? dir : dir.entries.get(name);
      if (inode?.is(S_IFLNK) && (follow || rest.length > 0)) {
        if (++links > maxSymlinks) fail("ELOOP");
        rest.unshift(...names(inode.target));
        inode = inode.target.startsWith("/") ? this.#root : dir;
      }
    }
    return { dir, name, inode };
  }

  #find(path, follow = true) { return this.#walk(path, follow).inode ?? fail("ENOENT"); }

  #file(fd) { return this.#open.get(fd) ?? fail("EBADF"); }

  #create(path, inode) {
    const { dir, name } = this.#walk(path, false);
    dir.add(name, inode);
  }

  // #remove removes a name, which must be of an empty directory, or else of no directory.
  #remove({ dir, name, inode }, directory) {
    if (!inode) fail("ENOENT");
    if (inode.is(S_IFDIR) !== directory) fail(directory ? "ENOTDIR" : "EISDIR");
    if (!dir.entries.has(name)) fail("EINVAL");
    if (inode.entries.size > 0) fail("ENOTEMPTY");
    dir.remove(name);
  }

  open(path, how, mode) {
    const exclusive = how & flags.O_CREAT && how & flags.O_EXCL;
    let { dir, name, inode } = this.#walk(path, !exclusive);
    if (inode && exclusive) fail("EEXIST");
    inode ??= how & flags.O_CREAT ? dir.add(name, new Inode(S_IFREG | mode & 0o755)) : fail("ENOENT");
    if (how & flags.O_DIRECTORY && !inode.is(S_IFDIR)) fail("ENOTDIR");
    if (how & (flags.O_WRONLY | flags.O_RDWR) && inode.is(S_IFDIR)) fail("EISDIR");
    if (how & flags.O_TRUNC) inode.resize(0);
    this.#open.set(this.#nextFd, { inode, offset: 0, append: how & flags.O_APPEND });
    return this.#nextFd++;
  }

  close(fd) { if (!this.#open.delete(fd)) fail("EBADF"); }

  read(fd, buffer, start, length, position) {
    const file = this.#file(fd), { inode } = file, at = position ?? file.offset;
    if (inode.device) return inode.device.read(buffer.subarray(start, start + length));
    if (inode.is(S_IFDIR)) fail("EISDIR");
    const bytes = inode.data.subarray(at, Math.min(at + length, inode.size));
    buffer.set(bytes, start);
    if (position === null) file.offset += bytes.length;
    return bytes.length;
  }

  write(fd, buffer, start, length, position) {
    const file = this.#file(fd), { inode } = file, bytes = buffer.subarray(start, start + length);
    if (inode.device) return inode.device.write(bytes);
    if (length === 0) return 0;
    const at = file.append ? inode.size : position ?? file.offset;
    inode.resize(Math.max(inode.size, at + length));
    inode.data.set(bytes, at);
    if (position === null) file.offset = at + length;
    return length;
  }

  rename(from, to) {
    const source = this.#walk(from, false), target = this.#walk(to, false), inode = source.inode ?? fail("ENOENT");
    if (inode === target.inode) return;
    if (!source.dir.entries.has(source.name)) fail("EINVAL");
    for (let dir = target.dir; dir; dir = dir.parent) if (dir === inode) fail("EINVAL");
    if (target.inode) this.#remove(target, inode.is(S_IFDIR));
    source.dir.remove(source.name);
    target.dir.add(target.name, inode);
  }

  link(from, to) {
    const inode = this.#find(from, false);
    this.#create(to, inode.is(S_IFDIR) ? fail("EPERM") : inode);
  }

  utimes(path, atime, mtime) { Object.assign(this.#find(path), { atimeMs: atime * 1000, mtimeMs: mtime * 1000 }); }
  stat(path) { return this.#find(path).stat(); }
  lstat(path) { return this.#find(path, false).stat(); }
  fstat(fd) { return this.#file(fd).inode.stat(); }
  readdir(path) { return [...this.#find(path).entries.keys()]; }
  mkdir(path, mode) { this.#create(path, new Inode(S_IFDIR | mode & 0o755)); }
  rmdir(path) { this.#remove(this.#walk(path, false), true); }
  unlink(path) { this.#remove(this.#walk(path, false), false); }
  symlink(target, path) { this.#create(path, new Inode(S_IFLNK | 0o777, { target, size: target.length })); }
  readlink(path) { return this.#find(path, false).target ?? fail("EINVAL"); }
  chmod(path, mode) { this.#find(path).chmod(mode); }
  fchmod(fd, mode) { this.#file(fd).inode.chmod(mode); }
  truncate(path, size) { this.#find(path).resize(size); }
  ftruncate(fd, size) { this.#file(fd).inode.resize(size); }
  fsync() {}
  chown() {}
  fchown() {}
  lchown() {}

  // workingFiles is not for Go. It lists the working directory's regular files, each
  // with a stamp that changes whenever its contents do.
  workingFiles() {
    return [...this.#find(this.cwd).entries].filter(([, inode]) => inode.is(S_IFREG))
      .map(([name, { ino, version, data, size }]) => ({ name, stamp: `${ino}.${version}`, bytes: data.subarray(0, size) }));
  }
}
