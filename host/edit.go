package host

import (
	"io/fs"
	"os"
	"time"
)

// This file tells the host's edits from the guest's own changes. A file has been edited
// if its size or its time of modification is not what the guest's last change left.

const (
	// checkInterval is the least time between the stats that follow writes to one file.
	checkInterval = 10 * time.Millisecond
	// timeResolution covers the tick of a file system's clock, and coarseResolution
	// that of one which keeps no fractions of a second.
	timeResolution   = 20 * time.Millisecond
	coarseResolution = 2 * time.Second
)

func (k *knownFile) update(info fs.FileInfo) {
	k.modified, k.size, k.unchecked = info.ModTime(), info.Size(), false
}

// differs reports whether a file has changed in a way that the guest's writes do not explain.
func (k *knownFile) differs(info fs.FileInfo) bool {
	var allowed time.Duration
	if k.unchecked {
		allowed = checkInterval + timeResolution
		if k.modified.Nanosecond() == 0 {
			allowed += coarseResolution
		}
	}
	later := info.ModTime().Sub(k.modified)
	return later < 0 || later > allowed || info.Size() != k.size || info.Mode().Type() != k.kind
}

// wasEdited reports, once, whether the host has edited a file since it was last described.
func (f *files) wasEdited(inode Inode, info fs.FileInfo) bool {
	k := f.byInode[inode]
	if k == nil {
		return false
	}
	differs := k.differs(info)
	k.update(info)
	return differs && !f.host.live.isStream(info, Stdout, Stderr) // the console writes those
}

// isStream reports whether one of the given standard streams is redirected to a file.
func (l *live) isStream(info fs.FileInfo, streams ...Stream) bool {
	for _, s := range streams {
		if _, stream, err := l.streamFile(s); err == nil && os.SameFile(info, stream) {
			return true
		}
	}
	return false
}

// modify carries out a write or a truncation. In a burst of writes only the first is
// followed by a stat, and differs allows for the rest.
func (f *files) modify(file liveFile, r Request) (err error) {
	began := time.Now()
	if r.Op == OpWrite {
		err = file.write(r)
	} else {
		err = file.Truncate(r.Offset)
	}
	k := f.byInode[file.inode]
	switch {
	case k == nil:
	case err != nil || r.Op != OpWrite || len(r.Data) == 0 || time.Since(k.checked) > checkInterval:
		if info, err := file.Stat(); err == nil {
			k.update(info)
			k.checked = began
		}
		if err != nil || len(r.Data) == 0 { // the file's time may be an old one
			k.checked = time.Time{}
		}
	case r.Flags&Append != 0:
		k.size, k.unchecked = k.size+int64(len(r.Data)), true
	default:
		k.size, k.unchecked = max(k.size, r.Offset+int64(len(r.Data))), true
	}
	return err
}

// settle ends a burst of writes, so that even an edit that comes at once is seen.
func (f *files) settle(file liveFile) {
	if k := f.byInode[file.inode]; k != nil && k.unchecked {
		if info, err := file.Stat(); err == nil && !k.differs(info) {
			k.update(info)
		}
	}
}

// changed notes that the present state of a file is the guest's doing.
func (f *files) changed(p Path) {
	if info, err := f.lstat(p); err == nil {
		if id, _ := f.identify(p, info); f.known[id] != nil {
			f.remember(p, info, f.known[id].inode) // an overlay file system may have copied it
		}
	}
}

func (f *files) changedParent(p Path) { f.changed(p.parent()) }
