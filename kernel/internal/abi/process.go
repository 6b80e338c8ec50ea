package abi

import (
	"errors"

	"aviion/addr"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/vm"
)

// Exit is _exit(2).
func Exit(c *Call) (uint32, error) {
	c.Leave()
	return 0, c.Exit(uint8(c.Args[0]))
}

func execve(c *Call, at vfs.Node) (_ uint32, err error) {
	e, room := sys.Exec{Name: c.Syscall.Paths[0], Committed: c.Leave}, sys.MaxArguments
	if e.Args, err = c.loadStrings(c.Address(1), &room); err != nil {
		return 0, err
	}
	if e.Env, err = c.loadStrings(c.Address(2), &room); err != nil {
		return 0, err
	}
	return 0, c.Execve(at, e)
}

// loadStrings reads a vector of strings, and takes their size from room.
func (c *Call) loadStrings(vector addr.Logical, room *int) (all []string, _ error) {
	for ; vector != 0; vector += 4 {
		pointer, err := c.Space.LoadWord(vector)
		if err != nil || pointer == 0 {
			return all, err
		}
		text, err := c.Space.CopyInString(addr.Logical(pointer), *room)
		*room -= 4 + len(text) + 1
		if *room < 0 || errors.Is(err, vm.TooLong) {
			return nil, unix.E2BIG
		} else if err != nil {
			return nil, err
		}
		all = append(all, text)
	}
	return all, nil
}

func onNamed(field func(*proc.Process) int) Handler {
	return func(c *Call) (uint32, error) {
		p, err := c.Named(c.Int(0))
		if err != nil {
			return 0, err
		}
		return uint32(field(p)), nil
	}
}

func getgroups(c *Call) (uint32, error) {
	switch n, room := len(c.Groups), c.Int(0); {
	case room == 0:
		return uint32(n), nil
	case room < n:
		return 0, unix.EINVAL
	default:
		return uint32(n), c.Store(1, c.Groups...)
	}
}

func setgroups(c *Call) (uint32, error) {
	if !c.Privileged() {
		return 0, unix.EPERM
	}
	if c.Args[0] > unix.MaxGroups {
		return 0, unix.EINVAL
	}
	groups, err := c.Load(1, c.Int(0))
	if err == nil {
		c.Groups = groups
	}
	return 0, err
}

func profil(c *Call) (uint32, error) {
	c.Profil(sys.Profile{Buffer: c.Address(0), Size: c.Args[1], Offset: c.Args[2], Scale: c.Args[3]})
	return 0, nil
}
