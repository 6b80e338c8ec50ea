package kernel

import (
	"aviion/host"
)

// redirection returns the status of the regular file that a standard stream is
// on the host, and brings the stream's offset up to date. The host is asked each
// time, as a restored machine has other streams.
func (k *Kernel) redirection(f *file) (_ status, ok bool) {
	n, ok := f.node.(*consoleFile)
	if !ok || n.stream == host.Screen || n.isTerminal(k) {
		return status{}, false
	}
	info, offset, err := k.host.StatStream(n.stream)
	if err != nil {
		return status{}, false
	}
	if n.stream == host.Stdin {
		offset -= int64(len(k.console.ahead))
	}
	f.offset = min(max(offset, 0), maxOffset)
	// It is most likely to be a file in the root, and a program may compare the two.
	return k.describe(host.Path{Tree: 0}, info), true
}

// seek moves a stream that has a redirection.
func (f *consoleFile) seek(k *Kernel, offset int64) error {
	err := k.host.SeekStream(f.stream, offset)
	if err == nil && f.stream == host.Stdin {
		k.console.ahead, k.console.ended = nil, false
	}
	return err
}
