package host

import (
	"io"
	"io/fs"
	"os"
)

// A standard stream that is a regular file is still read and written at the
// host's own offset, which the user's shell and the other streams may share.

// Redirection describes the regular file that a standard stream is redirected to.
type Redirection struct {
	Info   Info
	Offset int64
	// Flags holds only what is unusual in how the host has the stream open:
	// Append, or Write for Stdin.
	Flags Flags
}

// streamPath is the Path of a file that was opened through a standard stream.
var streamPath = Path{Tree: -1}

// Redirection describes a standard stream. It gives ErrSpecial unless the stream
// is a regular file.
func (h *Host) Redirection(s Stream) (Redirection, error) {
	reply := h.backend.Call(Request{Op: OpStat, Stream: s})
	h.lastInode = max(h.lastInode, reply.Info.Inode)
	return Redirection{h.withTimes(reply), reply.Offset, reply.Flags}, reply.Err.orNil()
}

// StatStream is Redirection without the flags.
func (h *Host) StatStream(s Stream) (_ Info, offset int64, _ error) {
	r, err := h.Redirection(s)
	return r.Info, r.Offset, err
}

// OpenStream returns a handle on the regular file that a standard stream is
// redirected to. Closing the handle leaves the stream open. A snapshot holds a
// copy of the file, and is refused if the handle can write.
func (h *Host) OpenStream(s Stream, flags Flags) (Handle, Info, error) {
	f, flags := h.lastHandle+1, flags&(Read|Write)
	reply := h.backend.Call(Request{Op: OpOpen, Stream: s, Handle: f, Flags: flags})
	if reply.Err != "" {
		return 0, Info{}, reply.Err
	}
	h.lastInode = max(h.lastInode, reply.Info.Inode)
	h.lastHandle, h.handles[f] = f, opened{streamPath, flags, reply.Info.Inode}
	return f, h.withTimes(reply), nil
}

// SeekStream moves a stream that StatStream can describe.
func (h *Host) SeekStream(s Stream, offset int64) error {
	return h.do(Request{Op: OpSeek, Stream: s, Offset: offset})
}

// streamFile returns the regular file that a stream is redirected to.
func (l *live) streamFile(s Stream) (*os.File, fs.FileInfo, error) {
	file, ok := l.console.streams[s].(*os.File)
	if !ok {
		return nil, nil, ErrSpecial
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return nil, nil, ErrSpecial
	}
	return file, info, nil
}

func (l *live) onStream(r Request) (reply Reply, _ error) {
	file, info, err := l.streamFile(r.Stream)
	if err != nil {
		return reply, err
	}
	if r.Op == OpSeek {
		if in, ok := l.console.input.(*reader); ok && r.Stream == Stdin {
			in.buffered = chunk{}
		}
		_, err = file.Seek(r.Offset, io.SeekStart)
		return reply, err
	}
	l.files.learnRestoredInodes()
	outside := Path{Tree: -1, Name: file.Name()}
	reply = l.files.stat(l.files.inodeOf(outside, info), outside, info)
	if r.Op == OpOpen {
		_ = l.files.closeHandle(r.Handle)
		l.files.streams[reply.Info.Inode] = file
		l.files.open[r.Handle] = liveFile{file, reply.Info.Inode, r.Flags, true}
		return reply, nil
	}
	reply.Flags = openFlags(file)
	if r.Stream != Stdin {
		reply.Flags &^= Write
	}
	reply.Offset, err = file.Seek(0, io.SeekCurrent)
	return reply, err
}
