package kernel

import (
	"slices"

	"aviion/kernel/internal/abi"
)

const (
	// The most bytes, and the most messages, that a queue holds.
	queueSize   = 16384
	maxMessages = 2048
	// messageTruncate is MSG_NOERROR.
	messageTruncate = 0o10000
)

type messageQueue struct {
	messages []message `state:"messages"`
	bytes    uint32    `state:"bytes"`
	sender   int       `state:"sender"`
	receiver int       `state:"receiver"` // the last of each
	sent     uint32    `state:"sent"`
	received uint32    `state:"received"` // and their dates
}

type message struct {
	kind int    `state:"kind"`
	text []byte `state:"text"`
}

func (c *Call) msgsys() (uint32, error) {
	const get, control, receive, send = 0, 1, 2, 3
	switch queues := &c.k.queues; c.Args[0] {
	case get:
		return queues.get(c, c.Args[1], c.Args[2], func(*messageQueue, bool) error { return nil })
	case control:
		return 0, queues.control(c, c.Args[1], c.Args[2], 3, func(o *ipcObject[messageQueue]) []uint32 {
			q := &o.body
			return []uint32{0, 0, q.bytes, uint32(len(q.messages)), queueSize, uint32(q.sender), uint32(q.receiver), q.sent, 0, q.received, 0, o.changed, 0}
		})
	case receive:
		return c.receiveMessage(c.Args[3], c.signed(4), c.Args[5])
	case send:
		return 0, c.sendMessage(c.Args[3], c.Args[4])
	default:
		return 0, abi.EINVAL
	}
}

func (c *Call) sendMessage(size, flags uint32) error {
	o, err := c.k.queues.find(c, c.Args[1], abi.MayWrite)
	if err != nil {
		return err
	}
	q := &o.body
	kind, err := c.load(c.address(2), 1)
	switch {
	case err != nil:
		return err
	case size > queueSize || int32(kind[0]) < 1:
		return abi.EINVAL
	case q.bytes+size > queueSize || len(q.messages) == maxMessages:
		return c.awaitIPC(flags, abi.EAGAIN)
	}
	text, err := c.copyIn(c.address(2)+4, size)
	if err == nil {
		q.messages, q.bytes = append(q.messages, message{int(kind[0]), text}), q.bytes+size
		q.sender, q.sent = c.p.pid, c.k.seconds()
		c.k.wake(waitIPC)
	}
	return err
}

// receiveMessage takes the first of a kind; for 0, the first of all; and for a
// negative kind, the first of the lowest kind up to its size.
func (c *Call) receiveMessage(room uint32, kind int, flags uint32) (uint32, error) {
	o, err := c.k.queues.find(c, c.Args[1], abi.MayRead)
	if err != nil {
		return 0, err
	}
	q, best := &o.body, -1
	for i, m := range q.messages {
		if best < 0 && (kind == 0 || m.kind == kind || m.kind <= -kind) || best >= 0 && kind < 0 && m.kind < q.messages[best].kind {
			if best = i; kind >= 0 {
				break
			}
		}
	}
	if best < 0 {
		return 0, c.awaitIPC(flags, abi.ENOMSG)
	}
	m := q.messages[best]
	size := min(room, uint32(len(m.text)))
	if int(size) < len(m.text) && flags&messageTruncate == 0 {
		return 0, abi.E2BIG
	}
	if err := c.copyOut(c.address(2), append(appendWords(nil, uint32(m.kind)), m.text[:size]...)); err != nil {
		return 0, err
	}
	q.messages, q.bytes = slices.Delete(q.messages, best, best+1), q.bytes-uint32(len(m.text))
	q.receiver, q.received = c.p.pid, c.k.seconds()
	c.k.wake(waitIPC)
	return size, nil
}

func (c *Call) awaitIPC(flags uint32, refusal abi.Errno) error {
	if flags&ipcNoWait != 0 {
		return refusal
	}
	return c.block(waitIPC)
}
