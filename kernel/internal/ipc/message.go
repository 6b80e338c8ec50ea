package ipc

import (
	"slices"

	"aviion/kernel/internal/unix"
)

const (
	// QueueSize is the most bytes that a queue holds.
	QueueSize   = 16384
	maxMessages = 2048
	// truncate is MSG_NOERROR.
	truncate = 0o10000
)

// Queue is a message queue.
type Queue struct {
	Messages []Message `state:"Messages"`
	Bytes    uint32    `state:"Bytes"`
	// The last process to send and to receive, and the dates.
	Sender   int    `state:"Sender"`
	Receiver int    `state:"Receiver"`
	Sent     uint32 `state:"Sent"`
	Received uint32 `state:"Received"`
}

// Message is one in a queue.
type Message struct {
	Type int    `state:"Type"`
	Text []byte `state:"Text"`
}

// Msgget is msgget(2).
func (n *Namespace) Msgget(c Caller, key, flags uint32) (uint32, error) {
	return n.Queues.get(c, key, flags, func(*Queue, bool) error { return nil })
}

// Msgsnd is msgsnd(2). It calls copyIn for the text once there is room for it.
func (n *Namespace) Msgsnd(c Caller, id uint32, kind int, size, flags uint32, copyIn func() ([]byte, error)) error {
	o, err := n.Queues.Find(c, id, unix.MayWrite)
	if err != nil {
		return err
	}
	q := &o.Body
	switch {
	case size > QueueSize || kind < 1:
		return unix.EINVAL
	case q.Bytes+size > QueueSize || len(q.Messages) == maxMessages:
		return block(flags, unix.EAGAIN)
	}
	text, err := copyIn()
	if err == nil {
		q.Messages, q.Bytes = append(q.Messages, Message{kind, text}), q.Bytes+size
		q.Sender, q.Sent = c.PID, c.Now
		n.wake()
	}
	return err
}

// Msgrcv is msgrcv(2). The message stays in the queue if copyOut fails.
func (n *Namespace) Msgrcv(c Caller, id uint32, kind int, room, flags uint32, copyOut func(Message) error) (uint32, error) {
	o, err := n.Queues.Find(c, id, unix.MayRead)
	if err != nil {
		return 0, err
	}
	q := &o.Body
	i := q.choose(kind)
	if i < 0 {
		return 0, block(flags, unix.ENOMSG)
	}
	m := q.Messages[i]
	size := min(room, uint32(len(m.Text)))
	if int(size) < len(m.Text) && flags&truncate == 0 {
		return 0, unix.E2BIG
	}
	if err := copyOut(Message{m.Type, m.Text[:size]}); err != nil {
		return 0, err
	}
	q.Messages, q.Bytes = slices.Delete(q.Messages, i, i+1), q.Bytes-uint32(len(m.Text))
	q.Receiver, q.Received = c.PID, c.Now
	n.wake()
	return size, nil
}

// choose returns the index of the first message of a type, or for 0 the first of all.
// For a negative type it is the first of the lowest type up to that one's size.
func (q *Queue) choose(kind int) int {
	if kind >= 0 {
		return slices.IndexFunc(q.Messages, func(m Message) bool { return kind == 0 || m.Type == kind })
	}
	best := -1
	for i, m := range q.Messages {
		if m.Type <= -kind && (best < 0 || m.Type < q.Messages[best].Type) {
			best = i
		}
	}
	return best
}
