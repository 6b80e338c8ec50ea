package tcpport

import (
	"bytes"
	"sync/atomic"
)

// Telnet's commands, from RFC 854. Each follows an IAC.
const (
	cmdSE   = 240 // ends a subnegotiation
	cmdIP   = 244 // interrupt process
	cmdSB   = 250 // begins a subnegotiation
	cmdWill = 251
	cmdWont = 252
	cmdDo   = 253
	cmdDont = 254
	cmdIAC  = 255
)

// The options that we use, from RFCs 856 to 858.
const (
	optBinary          = 0
	optEcho            = 1
	optSuppressGoAhead = 3
)

const ctrlC = 0x03

// parserState is what the next byte from a client follows.
type parserState uint8

const (
	atStart parserState = iota
	inData
	afterCR
	afterIAC
	afterVerb // WILL, WONT, DO or DONT
	inSubnegotiation
	afterSubnegotiationIAC
)

// telnet is the server's side of the Telnet protocol, for a client that turns out to speak it.
//
// Nothing is offered to an unknown client, since nc would print the offer. But telnet
// is silent too, on any port but 23. It is known by starting with a command, or by
// ending its first line with CR LF or CR NUL. Any other client gets raw bytes.
type telnet struct {
	active atomic.Bool // read by the sender too
	raw    bool
	state  parserState
	verb   byte
}

// start returns the offer that puts a client in character mode, with no local echo.
func (t *telnet) start() []byte {
	t.active.Store(true)
	return []byte{
		cmdIAC, cmdWill, optEcho, cmdIAC, cmdWill, optSuppressGoAhead,
		cmdIAC, cmdWill, optBinary, cmdIAC, cmdDo, optBinary,
	}
}

func (t *telnet) encode(text []byte) []byte {
	if !t.active.Load() {
		return text
	}
	return bytes.ReplaceAll(text, []byte{cmdIAC}, []byte{cmdIAC, cmdIAC})
}

// decode returns the keys in what a client sent, and what to answer it.
func (t *telnet) decode(data []byte) (keys, reply []byte) {
	for _, c := range data {
		if !t.raw && !t.active.Load() {
			switch {
			case t.state == afterIAC && c >= cmdSE && c != cmdIAC, t.state == afterCR && (c == '\n' || c == 0):
				reply = t.start()
			case t.state == afterIAC:
				keys, t.raw = append(keys, cmdIAC), true
			default:
				t.raw = t.state == afterCR || c == '\n' || c == cmdIAC && t.state != atStart
			}
		}
		if t.raw {
			keys = append(keys, c)
		} else {
			keys, reply = t.parse(c, keys, reply)
		}
	}
	return keys, reply
}

// parse takes one byte, and appends to the keys or the reply.
func (t *telnet) parse(c byte, keys, reply []byte) (_, _ []byte) {
	previous := t.state
	t.state = inData
	switch previous {
	case afterIAC:
		switch c {
		case cmdIAC:
			keys = append(keys, c)
		case cmdIP:
			keys = append(keys, ctrlC)
		case cmdSB:
			t.state = inSubnegotiation
		case cmdWill, cmdWont, cmdDo, cmdDont:
			t.state, t.verb = afterVerb, c
		}
	case afterVerb:
		reply = append(reply, refusal(t.verb, c)...)
	case inSubnegotiation, afterSubnegotiationIAC:
		if previous == inSubnegotiation && c == cmdIAC {
			t.state = afterSubnegotiationIAC
		} else if previous == inSubnegotiation || c != cmdSE {
			t.state = inSubnegotiation
		}
	default:
		switch {
		case c == cmdIAC:
			t.state = afterIAC
		case c == '\r':
			keys, t.state = append(keys, c), afterCR
		case previous != afterCR || c != '\n' && c != 0: // Return is one key
			keys = append(keys, c)
		}
	}
	return keys, reply
}

// refusal answers a request for an option that start did not offer.
func refusal(verb, option byte) []byte {
	switch {
	case verb == cmdDo && option != optBinary && option != optEcho && option != optSuppressGoAhead:
		return []byte{cmdIAC, cmdWont, option}
	case verb == cmdWill && option != optBinary:
		return []byte{cmdIAC, cmdDont, option}
	}
	return nil
}
