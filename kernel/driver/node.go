package driver

import (
	"aviion/addr"
)

// The limits on nodes.
const (
	maxNodes    = 256
	maxNameSize = 32
)

// Node is a device file that a driver created.
type Node struct {
	manager *Manager                  `state:"manager"`
	module  *module                   `state:"module"`
	handle  uint32                    `state:"handle"`
	entries [nodeEntries]addr.Logical `state:"entries"` // in 88100 code
}

// CreateNode creates /dev/name, whose entries are the driver's. A name has up to
// 32 letters, digits, dots, hyphens and underscores, and starts with no dot.
func (c *Call) CreateNode(name string, handle uint32) error {
	return c.createNode(name, &Node{handle: handle})
}

func (c *Call) createNode(name string, n *Node) error {
	m := c.manager
	n.manager, n.module = m, c.module
	switch {
	case !validName(name):
		return EINVAL
	case m.nodes == maxNodes:
		return ENOSPC
	case !m.config.Kernel.AddNode(name, n):
		return EEXIST
	}
	m.nodes++
	c.module.resident = true
	return nil
}

func validName(name string) bool {
	for i, c := range name {
		letter := c|0x20 >= 'a' && c|0x20 <= 'z'
		if !letter && (c < '0' || c > '9') && c != '_' && c != '-' && (c != '.' || i == 0) {
			return false
		}
	}
	return name != "" && len(name) <= maxNameSize
}

// Open starts a call of the node's open entry.
func (n *Node) Open(p Process, flags uint32) *Call { return n.call(entryOpen, p, 0, flags) }

// Close starts a call of the node's close entry.
func (n *Node) Close(flags uint32) { n.call(entryClose, Process{}, 0, flags) }

// ReadWrite starts a call of the node's read_write entry.
func (n *Node) ReadWrite(p Process, r Request) *Call {
	return n.call(entryReadWrite, p, ENODEV, boolToWord(r.Write), uint32(r.Buffer), r.Count, r.Offset)
}

// Ioctl starts a call of the node's ioctl entry.
func (n *Node) Ioctl(p Process, command, parameter uint32) *Call {
	return n.call(entryIoctl, p, ENOTTY, command, parameter)
}

// Mmap starts a call of the node's mmap entry.
func (n *Node) Mmap(p Process, m Mapping) *Call {
	return n.call(entryMmap, p, ENODEV, uint32(m.Address), m.Bytes, uint32(m.Protection), uint32(m.Sharing), m.Offset)
}

// call queues a call. If the driver has no such entry, the call finishes at once with
// ifMissing.
func (n *Node) call(e entry, p Process, ifMissing Errno, args ...uint32) *Call {
	c := n.manager.newCall(n.module, e, n.entries[e])
	c.Handle, c.process, c.args = n.handle, p, args
	if c.exists() {
		n.manager.ready = append(n.manager.ready, c)
	} else {
		c.status = uint32(ifMissing)
		n.manager.finish(c)
	}
	return c
}

func boolToWord(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}
