package migrate

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"aviion/internal/state"
)

// vnodes makes vnodes of the paths by which version 1 knew its files.
type vnodes struct {
	byPath    map[string]*state.Pointer
	anonymous map[state.Uint]*state.Pointer // by inode
	devices   map[state.Uint]*state.Pointer // by device number
	mounts    []string                      // by tree
}

func newVnodes(mounts state.List, devices state.Map) vnodes {
	t := vnodes{
		byPath:    map[string]*state.Pointer{"/": {To: state.Struct{"device": state.Uint(0), "pinned": boolean(true)}}},
		anonymous: map[state.Uint]*state.Pointer{}, devices: map[state.Uint]*state.Pointer{},
	}
	var order []int
	for tree, m := range mounts {
		t.mounts, order = append(t.mounts, path.Join("/", text(fields(m)["Guest"]))), append(order, tree)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(len(t.mounts[a]), len(t.mounts[b])) })
	for _, tree := range order {
		t.mount(t.mounts[tree], tree+1)
	}
	hidden := t.byPath["/dev"] == nil
	fields(t.attached("/dev"))["hidden"] = boolean(hidden)
	for _, d := range devices {
		t.devices[number(fields(d.Value)["number"])] = t.mount(text(d.Key), 0)
	}
	return t
}

// attached returns the vnode at a path, which it puts in the tree if it is not there.
func (t *vnodes) attached(name string) *state.Pointer {
	if t.byPath[name] == nil && strings.HasPrefix(name, "/") {
		parent, last := t.attached(path.Dir(name)), state.Text(path.Base(name))
		v := &state.Pointer{To: state.Struct{"device": fields(parent)["device"], "parent": parent, "name": last}}
		fields(parent)["children"] = append(entries(fields(parent)["children"]), state.Entry{Key: last, Value: v})
		t.byPath[name] = v
	}
	return t.byPath[name]
}

func (t *vnodes) mount(name string, device int) *state.Pointer {
	v := t.attached(name)
	with(fields(v), state.Struct{"device": state.Uint(device), "mountRoot": boolean(true)})
	for ; name != "/"; name = path.Dir(name) {
		fields(t.byPath[name])["pinned"] = boolean(true)
	}
	return v
}

func stat(old state.Value) state.Struct {
	return pick(old, "device:Device inode:Inode mode:Mode links:Links uid:UID gid:GID special:Rdev size:Size times:Times")
}

// nameless returns the vnode of a pipe or the like.
func (t *vnodes) nameless(status state.Value) *state.Pointer {
	inode := number(fields(status)["inode"])
	if t.anonymous[inode] == nil {
		t.anonymous[inode] = &state.Pointer{To: with(pick(status, "device"), state.Struct{"removed": boolean(true), "stat": stat(status)})}
	}
	return t.anonymous[inode]
}

// vnodeOf returns the vnode of an open file, given the name of its node's type.
func (k *kernel1) vnodeOf(kind string, node state.Struct, status state.Value) *state.Pointer {
	v := k.devices[number(fields(status)["special"])]
	switch kind {
	case "hostFile":
		v = &state.Pointer{To: with(pick(status, "device"), state.Struct{"parent": k.attached("/")})}
	case "directory":
		v = k.attached(text(node["path"]))
	case "pipeEnd":
		// Only the host's record of inodes has the name of a FIFO.
		for _, e := range entries(fields(k.machine["host"])["inodes"]) {
			if e.Value == fields(status)["inode"] {
				v = k.attached(path.Join(k.mounts[fields(e.Key)["Tree"].(state.Int)], text(fields(e.Key)["Name"])))
			}
		}
	}
	if v == nil {
		return k.nameless(status)
	}
	fields(v)["stat"] = stat(status)
	return v
}

func (k *kernel1) file(v state.Value) state.Value {
	return k.once(v, func(old state.Struct, _ *state.Pointer) state.Struct {
		node := old["node"].(state.Boxed)
		return with(pick(old, "flags:Flags offset:Offset references"), state.Struct{
			"vfs": k.part("vfs"), "Inode": fields(old["status"])["inode"],
			"Vnode": k.vnodeOf(typeName(node), fields(node.Value), old["status"]), "Ops": k.fileOps(node),
		})
	})
}

func typeName(b state.Boxed) string { return strings.TrimPrefix(b.Type, "*aviion/kernel.") }

// fileOps converts what an open file or a name in /dev stands for.
func (k *kernel1) fileOps(node state.Boxed) state.Boxed {
	box := func(name string, convert func(old state.Struct) state.Struct) state.Boxed {
		return state.Boxed{Type: name, Value: k.once(node.Value, func(old state.Struct, _ *state.Pointer) state.Struct { return convert(old) })}
	}
	switch typeName(node) {
	case "hostFile":
		return state.Boxed{Type: "host-file", Value: k.hostFile(node.Value)}
	case "sharedFile":
		return state.Boxed{Type: "shared-object", Value: k.sharedObject(fields(node.Value)["shared"])}
	case "nullDevice":
		return state.Boxed{Type: "null", Value: state.Struct{}}
	case "zeroDevice":
		return state.Boxed{Type: "zero", Value: state.Struct{}}
	case "directory":
		return box("directory", func(old state.Struct) state.Struct { return pick(old, "entries") })
	case "driverFile":
		return box("driver-file", func(old state.Struct) state.Struct { return pick(old, "node:Node flags") })
	case "consoleFile":
		return box("stream", func(old state.Struct) state.Struct {
			return with(pick(old, "stream"), state.Struct{"console": k.part("console")})
		})
	case "pipeEnd":
		return box("pipe-end", func(old state.Struct) state.Struct {
			return with(pick(old, "reads writes meetings:connections"), state.Struct{"pipe": k.pipe(old["pipe"])})
		})
	default:
		return node // which the restore will refuse by name
	}
}

func (k *kernel1) hostFile(v state.Value) state.Value {
	return k.once(v, func(old state.Struct, _ *state.Pointer) state.Struct {
		return with(pick(old, "handle name inode writes users"), state.Struct{"files": k.part("hostfs")})
	})
}

func (k *kernel1) pipe(v state.Value) state.Value {
	return k.once(v, func(old state.Struct, _ *state.Pointer) state.Struct {
		return with(pick(old, "data readers writers meetings:connections fifo"), state.Struct{"table": k.part("pipes")})
	})
}

func (k *kernel1) sharedObject(v state.Value) state.Value {
	return k.once(v, func(old state.Struct, _ *state.Pointer) state.Struct {
		return with(pick(old, "object"), state.Struct{"vnode": k.nameless(old["status"])})
	})
}

func (k *kernel1) splitFiles() {
	old := k.old
	eachPick(old["locks"], "inode:Inode pid:PID kind:Type start:Start end:End")
	k.part("vfs").To = with(pick(old, "locks openFiles lastPipe:lastAnonymous"), state.Struct{"root": k.attached("/")})
	k.part("hostfs").To = state.Struct{"owners": eachPick(old["owners"], "uid:UID gid:GID mode:Mode")}
	k.part("pipes").To = state.Struct{"fifos": each(old["fifos"], k.pipe)}

	devices := entries(old["devices"])
	for i, d := range devices {
		entry := with(pick(d.Value, "number"), state.Struct{"device": k.fileOps(fields(d.Value)["device"].(state.Boxed))})
		devices[i] = state.Entry{Key: state.Text(path.Base(text(d.Key))), Value: entry}
	}
	k.part("devfs").To = state.Struct{"devices": devices}

	terminal := fields(fields(old["console"])["terminal"])
	k.part("console").To = with(pick(old["console"], "streams examined ended ahead taken:raw"), state.Struct{
		"terminal": with(pick(terminal, "foreground lines typing held:stopped"), state.Struct{
			"modes": pick(terminal["modes"], "input:Input output:Output control:Control local:Local discipline:Discipline keys:Chars"),
			"size":  pick(terminal, "rows:Rows columns:Columns"),
		}),
	})
}
