package host

import (
	"io"
	"os"
)

// A standard stream that is a regular file is still read and written at the
// host's own offset, which the user's shell and the other streams may share.

// StatStream describes the file that a standard stream is redirected to, and
// tells how far into it the stream is. Any other stream gives ErrSpecial.
func (h *Host) StatStream(s Stream) (_ Info, offset int64, _ error) {
	reply := h.door.Call(Request{Op: OpStat, Stream: s})
	h.lastInode = max(h.lastInode, reply.Info.Inode)
	return reply.Info, reply.Offset, reply.Err.orNil()
}

// SeekStream moves a stream that StatStream can describe.
func (h *Host) SeekStream(s Stream, offset int64) error {
	return h.do(Request{Op: OpSeek, Stream: s, Offset: offset})
}

func (l *live) onStream(r Request) (reply Reply, _ error) {
	file, ok := l.console.streams[r.Stream].(*os.File)
	if !ok {
		return reply, ErrSpecial
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return reply, ErrSpecial
	}
	if r.Op == OpSeek {
		if in, ok := l.console.input.(*reader); ok && r.Stream == Stdin {
			in.held = chunk{}
		}
		_, err = file.Seek(r.Offset, io.SeekStart)
		return reply, err
	}
	l.files.catchUp()
	outside := Path{Tree: -1, Name: file.Name()}
	reply.Info = l.files.describe(l.files.number(outside, info), outside, info, false)
	reply.Offset, err = file.Seek(0, io.SeekCurrent)
	return reply, err
}
