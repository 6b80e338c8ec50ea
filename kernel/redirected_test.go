//go:build unix

package kernel_test

import (
	"os"
	"path/filepath"
	"testing"

	"aviion/host"
)

func TestRedirectedStreams(t *testing.T) {
	for _, script := range scripts(t, "testdata/redirected") {
		t.Run(script.Name, func(t *testing.T) {
			newRig(t, string(script.Data), func(r *rig) {
				open := func(name string, flags int) *os.File {
					path := filepath.Join(r.config.Mounts[0].Host, name)
					check(t, os.WriteFile(path, []byte("0123456789"), 0o644))
					f, err := os.OpenFile(path, flags, 0)
					check(t, err)
					t.Cleanup(func() { f.Close() })
					return f
				}
				r.host.Stdin, r.host.Stdout, r.host.Stderr = open("in", os.O_RDONLY), open("out", os.O_WRONLY), open("log", os.O_WRONLY|os.O_APPEND)
			}).succeed()
		})
	}
}

// syncCounter counts the requests to write a file to the host's disk.
type syncCounter struct {
	host.Door
	syncs int
}

func (c *syncCounter) Call(r host.Request) host.Reply {
	if r.Op == host.OpSync {
		c.syncs++
	}
	return c.Door.Call(r)
}

func TestEachWriteWithOSyncReachesTheDisk(t *testing.T) {
	r := newRig(t, `fd = open "f" 0x101 0666
		write fd "not this one" 12
		fcntl fd 4 0x10
		write fd "whole" 5 -> 5
		dg.setrlimit 1 [20 20]
		write fd "cut short" 9 -> 3`)
	counter := &syncCounter{}
	r.Host.Interpose(func(live host.Door) host.Door { counter.Door = live; return counter })
	r.succeed()
	if counter.syncs != 2 {
		t.Errorf("the file was synced %d times, want 2", counter.syncs)
	}
}
