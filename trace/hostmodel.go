package trace

import (
	"maps"
	"path"
	"slices"
	"strings"

	"aviion/host"
)

// hostModel is what a replay knows so far of the host's files and streams: what the
// trace has said of them, and what the guest has done to them since.
type hostModel struct {
	names    map[host.Path]*modelFile // nil for a name that does not exist
	inodes   map[host.Inode]*modelFile
	builtins map[string]host.Reply
	streams  map[host.Stream]host.Reply
	latest   map[host.Op]host.Reply // of the date and the terminal

	// The recording and the replay number their handles independently, except for
	// those that were open in a snapshot.
	recorded, replayed, restored map[host.Handle]*modelFile

	contents contentCache
}

// modelFile is a file, under all its names and handles.
type modelFile struct {
	info      host.Info // known if its Inode is not 0
	target    []byte    // of a symbolic link
	entries   []host.Entry
	listed    bool
	changed   bool   // by the replay
	changedAt uint64 // the count of that change; older replies are out of date
}

func newHostModel() hostModel {
	return hostModel{
		names: map[host.Path]*modelFile{}, inodes: map[host.Inode]*modelFile{}, builtins: map[string]host.Reply{},
		streams: map[host.Stream]host.Reply{}, latest: map[host.Op]host.Reply{},
		recorded: map[host.Handle]*modelFile{}, replayed: map[host.Handle]*modelFile{}, restored: map[host.Handle]*modelFile{},
	}
}

// isQuery reports whether a request only reads the host's state.
func isQuery(r host.Request) bool {
	switch r.Op {
	case host.OpStat, host.OpList, host.OpReadlink, host.OpRead, host.OpTerminal, host.OpDate, host.OpBuiltin:
		return true
	default:
		return r.Op == host.OpOpen && r.Flags&host.Create == 0
	}
}

// isFact reports whether a reply only describes the host's state, and changed
// nothing.
func (e *recorded) isFact() bool { return isQuery(e.Request) && !e.reply.Created }

// isChange reports whether a reply is to a request that could change a name.
func (e *recorded) isChange() bool { return !e.isFact() && e.Path.Name != "" }

func findOrAdd[K comparable](files map[K]*modelFile, key K) *modelFile {
	if files[key] == nil {
		files[key] = new(modelFile)
	}
	return files[key]
}

// fileOf returns the file that a handle is open on, given one side's handles.
func (m *hostModel) fileOf(side map[host.Handle]*modelFile, h host.Handle) *modelFile {
	if f := side[h]; f != nil {
		return f
	}
	return findOrAdd(m.restored, h)
}

// identify finds the file that a reply is about. It must be called for each
// reply in order.
func (m *hostModel) identify(e *recorded) {
	switch inode := e.reply.Info.Inode; {
	case e.Handle != 0 && e.Op != host.OpOpen:
		e.file = m.fileOf(m.recorded, e.Handle)
	case inode != 0:
		e.file = findOrAdd(m.inodes, inode)
		if e.Op == host.OpOpen {
			m.recorded[e.Handle] = e.file
		}
	}
}

// answers reports whether a recorded reply is the reply to a request.
func (m *hostModel) answers(e *recorded, r host.Request) bool {
	if r.Handle != 0 && r.Op != host.OpOpen {
		return e.Op == r.Op && e.Handle != 0 && e.file == m.fileOf(m.replayed, r.Handle) && e.Offset == r.Offset && e.Length == r.Length
	}
	return e.Op == r.Op && e.Path == r.Path && e.To.Name == r.To.Name && e.Stream == r.Stream && e.Offset == r.Offset &&
		(!e.reply.Created || !isQuery(r))
}

// absorb updates the model from a recorded reply that the replay did not
// request.
func (m *hostModel) absorb(e *recorded) {
	if f := e.file; f == nil || !f.changed || f.changedAt < e.count {
		m.learn(e.Request, e.reply, f)
	}
}

// learn updates the model from a reply about f, which is nil if the file is not
// known.
func (m *hostModel) learn(r host.Request, reply host.Reply, f *modelFile) {
	switch {
	case r.Op == host.OpDate || r.Op == host.OpTerminal:
		m.latest[r.Op] = reply
	case r.Op == host.OpBuiltin:
		m.builtins[r.Path.Name] = reply
	case r.Op == host.OpStat && r.Stream != 0:
		m.streams[r.Stream] = reply
	case reply.Err == host.ErrNotFound && r.Path.Name != "" && isQuery(r):
		m.names[r.Path] = nil
	case reply.Err != "":
	case r.Op == host.OpRead:
		m.contents.add(f, extent{r.Offset, r.Offset + int64(len(reply.Data)), reply.Data})
		if len(reply.Data) < r.Length {
			m.contents.limit(f, r.Offset+int64(len(reply.Data)))
		}
	case r.Op == host.OpList && m.names[r.Path] != nil:
		m.names[r.Path].entries, m.names[r.Path].listed = reply.Entries, true
	case r.Op == host.OpReadlink && m.names[r.Path] != nil:
		m.names[r.Path].target = reply.Data
	case reply.Info.Inode != 0 && r.Op != host.OpRename:
		f.info = reply.Info
		m.contents.resize(f, reply.Info.Size)
		if r.Path.Name != "" {
			m.names[r.Path] = f
		}
	}
}

// apply updates the model for a request that the replay made, and its reply.
func (m *hostModel) apply(r host.Request, reply host.Reply, now uint64) {
	f := m.names[r.Path]
	if r.Handle != 0 && r.Op != host.OpOpen {
		f = m.fileOf(m.replayed, r.Handle)
	} else if reply.Info.Inode != 0 {
		f = findOrAdd(m.inodes, reply.Info.Inode)
	}
	m.learn(r, reply, f)
	if reply.Err != "" {
		return
	}
	switch r.Op {
	case host.OpOpen:
		m.replayed[r.Handle] = f
	case host.OpClose:
		delete(m.replayed, r.Handle)
		return
	case host.OpPrint, host.OpInput, host.OpSeek:
		m.moveStream(r, reply)
	case host.OpRemove, host.OpRename, host.OpLink:
		m.move(r, f)
	}
	if reply.Created {
		m.unlist(r.Path)
	}
	if f != nil && !isQuery(r) {
		m.change(r, f)
		f.changed, f.changedAt = true, now
	}
}

func (m *hostModel) change(r host.Request, f *modelFile) {
	defer m.updateStreams(f)
	switch r.Op {
	case host.OpWrite:
		f.info.Size = max(f.info.Size, r.Offset+int64(len(r.Data)))
		m.contents.write(f, r.Offset, slices.Clone(r.Data))
	case host.OpTruncate:
		f.info.Size = r.Offset
		m.contents.truncate(f, r.Offset)
	case host.OpChmod:
		f.info.Perm = r.Perm
	case host.OpSymlink:
		f.target = slices.Clone(r.Data)
	case host.OpLink:
		f.info.Links++
	}
}

// updateStreams follows a change to a file that a stream may be redirected to.
func (m *hostModel) updateStreams(f *modelFile) {
	for stream, s := range m.streams {
		if s.Info.Inode == f.info.Inode && s.Err == "" {
			s.Info = f.info
			m.streams[stream] = s
		}
	}
}

func (m *hostModel) moveStream(r host.Request, reply host.Reply) {
	if r.Op == host.OpInput {
		r.Stream = host.Stdin
	}
	s, known := m.streams[r.Stream]
	if !known || s.Err != "" {
		return
	}
	if r.Op == host.OpSeek {
		s.Offset = r.Offset
	}
	s.Offset += int64(len(r.Data) + len(reply.Data))
	if len(r.Data) > 0 {
		s.Info.Size = max(s.Info.Size, s.Offset)
	}
	m.streams[r.Stream] = s
}

// move updates the model for a remove, a rename or a link.
func (m *hostModel) move(r host.Request, f *modelFile) {
	lost := r.To
	if r.Op == host.OpRemove {
		lost = r.Path
	}
	if old := m.names[lost]; old != nil && old.info.Links > 0 {
		old.info.Links--
	}
	if r.Op != host.OpLink {
		if f == nil || f.info.Type != host.Regular {
			m.moveTree(r.Path, r.To)
		}
		m.names[r.Path] = nil
		m.unlist(r.Path)
	}
	if r.Op != host.OpRemove {
		delete(m.names, r.To)
		if f != nil {
			m.names[r.To] = f
		}
		m.unlist(r.To)
	}
}

// moveTree moves what is below a directory, or forgets it if there is no destination.
func (m *hostModel) moveTree(from, to host.Path) {
	moved := map[host.Path]*modelFile{}
	for p, f := range m.names {
		if isBelow(p, from) && to.Name != "" {
			moved[to.Join(strings.TrimPrefix(p.Name, from.Name))] = f
		}
		if isBelow(p, from) || isBelow(p, to) {
			delete(m.names, p)
		}
	}
	maps.Copy(m.names, moved)
}

func isBelow(p, dir host.Path) bool {
	return p.Tree == dir.Tree && p.Name != "" && p != dir && (dir.Name == "." || strings.HasPrefix(p.Name, dir.Name+"/"))
}

func parentOf(p host.Path) host.Path { return host.Path{Tree: p.Tree, Name: path.Dir(p.Name)} }

// unlist forgets the entries of the directory that holds a name.
func (m *hostModel) unlist(p host.Path) {
	if dir := m.names[parentOf(p)]; dir != nil {
		dir.listed = false
	}
}

// reply answers a query from what is known, and for a read from any later extents too.
func (m *hostModel) reply(r host.Request, later []extent) (_ host.Reply, ok bool) {
	f, named := m.names[r.Path]
	if r.Handle != 0 && r.Op != host.OpOpen {
		f = m.fileOf(m.replayed, r.Handle)
	}
	switch {
	case r.Op == host.OpDate || r.Op == host.OpTerminal:
		reply, ok := m.latest[r.Op]
		return reply, ok
	case r.Op == host.OpBuiltin:
		reply, ok := m.builtins[r.Path.Name]
		return reply, ok
	case r.Stream != 0:
		reply, ok := m.streams[r.Stream]
		return reply, ok
	case f == nil:
		return host.Reply{Err: host.ErrNotFound}, named
	case r.Op == host.OpRead:
		data, ok := m.contents.read(f, r.Offset, r.Length, later)
		return host.Reply{Data: data}, ok
	case r.Op == host.OpList:
		return host.Reply{Entries: f.entries}, f.listed
	case r.Op == host.OpReadlink:
		return host.Reply{Data: f.target}, f.target != nil
	default:
		return host.Reply{Info: f.info}, f.info.Inode != 0 && (r.Op == host.OpStat || f.info.Type == host.Regular)
	}
}

// infer answers a query that was never recorded, from what the replies imply.
func (m *hostModel) infer(r host.Request, pending []recorded) (_ host.Reply, ok bool) {
	switch {
	case r.Op == host.OpTerminal: // the recorded guest never saw a terminal
		return host.Reply{}, true
	case r.Stream != 0: // the recorded guest never saw a redirection
		return host.Reply{Err: host.ErrSpecial}, true
	case r.Op == host.OpRead:
		var later []extent
		for _, e := range slices.Backward(pending) {
			if e.Op == host.OpRead && e.file == m.fileOf(m.replayed, r.Handle) {
				later = append(later, extent{e.Offset, e.Offset + int64(len(e.reply.Data)), e.reply.Data})
			}
		}
		return m.reply(r, later)
	case r.Op == host.OpStat && r.Handle == 0 || r.Op == host.OpOpen:
		return m.inferName(r, pending)
	default:
		return host.Reply{}, false
	}
}

func (m *hostModel) inferName(r host.Request, pending []recorded) (_ host.Reply, ok bool) {
	directory := false
	for _, e := range pending {
		if e.Path == r.Path && e.isFact() && e.reply.Info.Inode != 0 {
			return host.Reply{Info: e.reply.Info}, r.Op == host.OpStat || e.reply.Info.Type == host.Regular
		}
		directory = directory || isBelow(e.Path, r.Path) && e.reply.Err != host.ErrNotDir
	}
	for p := range m.names {
		directory = directory || isBelow(p, r.Path)
	}
	if directory && r.Op == host.OpStat {
		// Nothing else is known of it. Inode 0 is no file's number.
		return host.Reply{Info: host.Info{Type: host.Directory, Perm: 0o755, Links: 1}}, true
	}
	dir := m.names[parentOf(r.Path)]
	absent := dir != nil && dir.listed && r.Path.Name != "." &&
		!slices.ContainsFunc(dir.entries, func(e host.Entry) bool { return e.Name == path.Base(r.Path.Name) })
	return host.Reply{Err: host.ErrNotFound}, absent
}
