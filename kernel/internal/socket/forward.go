package socket

import (
	"errors"
	"slices"

	"aviion/host"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
)

// maxRelays is how many connections may be forwarded at once.
const maxRelays = 64

// Forward joins a TCP port of the guest to one on the host's loopback address.
type Forward struct {
	// Out is set if the guest is the client.
	Out         bool
	Guest, Host uint16
}

// relay copies between a connection on the host and a socket that no process holds,
// whose peer is the guest's end.
type relay struct {
	socket  *Socket         `state:"socket"`
	id      host.Connection `state:"id"`
	dial    bool            `state:"dial"` // the host has yet to be asked for the connection
	sentEOF bool            `state:"sentEOF"`
}

// AddForward forwards a port. That is not saved, so a snapshot gives no access to the host.
func (t *Table) AddForward(f Forward) { t.forwards = append(t.forwards, f) }

func (t *Table) outward(port uint16) (_ Forward, ok bool) {
	for _, f := range t.forwards {
		if f.Out && f.Guest == port {
			return f, true
		}
	}
	return Forward{}, false
}

// connectOut makes a connection to a port that the guest does not listen on, if it is forwarded.
func (s *Socket) connectOut(to Address) error {
	t := s.table
	if _, ok := t.outward(to.Port); !ok {
		return unix.ECONNREFUSED
	}
	if len(t.relays) >= maxRelays {
		return unix.ENOBUFS
	}
	far, err := s.connectNew(to, Owner{})
	if err == nil {
		t.addRelay(far, true)
	}
	return err
}

func (t *Table) addRelay(s *Socket, dial bool) {
	t.lastRelay++
	t.relays = append(t.relays, &relay{socket: s, id: t.lastRelay, dial: dial})
}

// listenerFor returns the socket that would accept a forwarded client now, or nil.
func (t *Table) listenerFor(f Forward) *Socket {
	if f.Out || len(t.relays) >= maxRelays || len(t.sockets)+2 > MaxSockets {
		return nil
	}
	client := Socket{table: t, kind: Stream, local: Address{Family: Internet}}
	_, listener, _ := client.route(Address{Family: Internet, Port: f.Guest}) // the address is local
	if listener == nil || len(listener.incoming) >= listener.backlog {
		return nil
	}
	return listener
}

// AwaitsHost reports whether the host's network could change anything.
func (t *Table) AwaitsHost() bool {
	return len(t.relays) > 0 || slices.ContainsFunc(t.forwards, func(f Forward) bool { return t.listenerFor(f) != nil })
}

// Exchange passes on what waits to cross in either direction, and reports whether anything did.
func (t *Table) Exchange() (changed bool) {
	for _, f := range t.forwards {
		if listener := t.listenerFor(f); listener != nil && t.host.Accept(t.lastRelay+1, f.Host) {
			client, _ := t.New(Internet, Stream, Owner{}) // listenerFor found room for both ends
			_ = client.connectTo(listener, Address{Family: Internet, IP: Loopback, Port: f.Guest})
			t.addRelay(client, false)
			changed = true
		}
	}
	t.relays = slices.DeleteFunc(t.relays, func(r *relay) bool {
		moved, err := r.exchange(t)
		ended := err != nil || r.socket.peer == nil
		if ended {
			t.host.Disconnect(r.id, r.socket.data)
			r.socket.close(err != nil)
		}
		changed = changed || moved || ended
		return ended
	})
	if changed {
		t.waker.Wake(wait.Socket)
	}
	return changed
}

func (r *relay) exchange(t *Table) (moved bool, _ error) {
	s := r.socket
	if f, ok := t.outward(s.local.Port); ok && r.dial {
		t.host.Dial(r.id, f.Host)
	}
	r.dial = false
	if len(s.data) > 0 || s.readShut && !r.sentEOF {
		switch err := t.host.Send(r.id, s.data); {
		case err == nil:
			moved, r.sentEOF, s.data = true, len(s.data) == 0, nil
		case !errors.Is(err, host.ErrBusy):
			return moved, err
		}
	}
	if s.peer == nil || len(s.peer.data) > BufferSize-host.MaxReceive {
		return moved, nil
	}
	data, eof, err := t.host.Receive(r.id)
	s.peer.data, s.peer.readShut = append(s.peer.data, data[:min(len(data), host.MaxReceive)]...), s.peer.readShut || eof
	return moved || len(data) > 0 || eof, err
}
