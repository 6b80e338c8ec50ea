package host

import (
	"cmp"
	"slices"
)

// Position is a place in a Journal: how many requests came before it.
type Position uint64

// Journal is a Door that keeps the host's replies in memory, so that a machine
// can return to a checkpoint and run forward again with no side effect. Past the
// last reply, requests go to the host again.
type Journal struct {
	live    Door
	entries []journalEntry // the replies that are not zero
	at, end Position
	next    int    // the first entry that is not before at
	unread  []byte // input that Cut took back, to be read again
	size    int
}

type journalEntry struct {
	at    Position
	reply *Reply
	input bool
}

// NewJournal puts a journal in front of a Host's interface.
func NewJournal(h *Host) *Journal {
	j := &Journal{live: h.backend}
	h.backend = j
	return j
}

// Call implements Door.
func (j *Journal) Call(r Request) (reply Reply) {
	if !j.Replaying() {
		reply = j.callLive(r)
		j.record(r, reply)
	} else if j.next < len(j.entries) && j.entries[j.next].at == j.at {
		reply = *j.entries[j.next].reply
		j.next++
	}
	j.at++
	return reply
}

func (j *Journal) callLive(r Request) (reply Reply) {
	switch {
	case len(j.unread) > 0 && r.Op == OpInput:
		n := min(r.Length, len(j.unread))
		reply.Data, j.unread = j.unread[:n:n], j.unread[n:]
	case len(j.unread) > 0 && r.Op == OpWait:
		reply.Ready = true
	case r.Op == OpStat && r.Stream == Stdin:
		reply = j.live.Call(r)
		reply.Offset = max(reply.Offset-int64(len(j.unread)), 0)
	case r.Op == OpSeek && r.Stream == Stdin:
		reply, j.unread = j.live.Call(r), nil
	default:
		reply = j.live.Call(r)
	}
	return reply
}

func (j *Journal) record(r Request, reply Reply) {
	j.end++
	if reply.isZero() {
		return
	}
	e := journalEntry{at: j.at, input: r.Op == OpInput}
	// A board polls its ended input a hundred times a second, so share that reply.
	if n := len(j.entries); n > 0 && onlyEOF(reply) && onlyEOF(*j.entries[n-1].reply) {
		e.reply = j.entries[n-1].reply
	} else {
		e.reply = new(reply)
	}
	j.entries, j.next, j.size = append(j.entries, e), j.next+1, j.size+e.size()
}

func onlyEOF(r Reply) bool { return r.EOF && len(r.Data) == 0 }

func (e journalEntry) size() int {
	const entry, reply, name = 24, 160, 40
	if onlyEOF(*e.reply) {
		return entry
	}
	return entry + reply + len(e.reply.Data) + name*len(e.reply.Entries)
}

// Position returns the current position. Keep it with each checkpoint.
func (j *Journal) Position() Position { return j.at }

// Replaying reports whether the next request will be answered from memory.
func (j *Journal) Replaying() bool { return j.at < j.end }

// Seek goes back or forward to the place of a checkpoint that is being restored.
// That must not have been cut or forgotten.
func (j *Journal) Seek(to Position) {
	j.at = min(to, j.end)
	j.next = j.index(j.at)
}

func (j *Journal) index(of Position) int {
	i, _ := slices.BinarySearchFunc(j.entries, of, func(e journalEntry, p Position) int { return cmp.Compare(e.at, p) })
	return i
}

// Cut discards the replies after the current position, because the machine's state
// has been edited. Their input will be read again. Changes to host files are not undone.
func (j *Journal) Cut() {
	var input []byte
	for _, e := range j.entries[j.next:] {
		if e.input {
			input = append(input, e.reply.Data...)
		}
	}
	j.drop(j.next, len(j.entries))
	j.end, j.unread = j.at, append(input, j.unread...)
}

// Forget drops the replies before a position, which no checkpoint needs any more.
func (j *Journal) Forget(before Position) {
	n := j.index(min(before, j.at))
	j.drop(0, n)
	j.next -= n
}

func (j *Journal) drop(from, to int) {
	for _, e := range j.entries[from:to] {
		j.size -= e.size()
	}
	j.entries = slices.Delete(j.entries, from, to)
}

// Size returns about how much memory the journal takes, in bytes.
func (j *Journal) Size() int { return j.size }
