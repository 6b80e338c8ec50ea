package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"time"
)

// Connection identifies a forwarded TCP connection. The machine chooses the numbers.
type Connection int64

// ErrBusy means that a connection cannot take more data yet.
const ErrBusy Error = "resource temporarily unavailable"

// MaxReceive is the most that one call of Receive returns.
const MaxReceive = 16 << 10

const (
	// maxConnections counts those that are still sending their last data too.
	maxConnections = 256
	// sendQueue is how many calls of Send may wait for the network.
	sendQueue = 4
	// closeTimeout is how long the last data may take to go, and dialTimeout a connection to be made.
	closeTimeout, dialTimeout = 5 * time.Second, 5 * time.Second
	// lingerTime is how long a closed connection goes on reading. To close a socket that has
	// unread input would reset it, and could discard its output.
	lingerTime = 50 * time.Millisecond
)

// Listen opens the ports in Config.ListenPorts.
func (h *Host) Listen() error { return h.live.network.listen() }

// StopListening frees those ports, and keeps the connections.
func (h *Host) StopListening() { h.live.network.stopListening() }

// Accept takes a client of one of Config.ListenPorts, if one is waiting. Like the other
// calls on connections it never waits. A change in any of them ends a Wait or a Sleep.
func (h *Host) Accept(c Connection, port uint16) (ok bool) {
	return len(h.backend.Call(Request{Op: OpAccept, Offset: int64(c), Length: int(port)}).Data) > 0
}

// Dial begins a connection to one of Config.DialPorts. If that fails, so does Receive.
func (h *Host) Dial(c Connection, port uint16) {
	h.backend.Call(Request{Op: OpDial, Offset: int64(c), Length: int(port)})
}

// Receive returns what has arrived, and eof once the other side has sent all.
func (h *Host) Receive(c Connection) (data []byte, eof bool, _ error) {
	reply := h.backend.Call(Request{Op: OpReceive, Offset: int64(c)})
	return reply.Data, reply.EOF, reply.Err.orNil()
}

// Send queues all of some data, or fails with ErrBusy. No data means an end of file.
func (h *Host) Send(c Connection, data []byte) error {
	return h.backend.Call(Request{Op: OpSend, Offset: int64(c), Data: data}).Err.orNil()
}

// Disconnect sends some last data, and closes a connection.
func (h *Host) Disconnect(c Connection, last []byte) {
	h.backend.Call(Request{Op: OpDisconnect, Offset: int64(c), Data: last})
}

// network is the live side of the forwarded ports. It uses only the loopback address.
type network struct {
	listenPorts, dialPorts []uint16
	notify                 func() // any goroutine may call it

	clients       map[uint16]chan net.Conn
	stopListening func()
	connections   map[Connection]*connection
	slots         chan struct{} // one for each connection that has not finished
	running       sync.WaitGroup
}

type connection struct {
	received chan Reply
	unsent   chan []byte
	closed   context.Context
	cancel   context.CancelFunc
}

func newNetwork(config Config, notify func()) *network {
	n := &network{notify: notify, stopListening: func() {}, connections: map[Connection]*connection{}, slots: make(chan struct{}, maxConnections)}
	if !config.Offline {
		n.listenPorts, n.dialPorts = config.ListenPorts, config.DialPorts
	}
	return n
}

func loopback(port uint16) string { return fmt.Sprint("127.0.0.1:", port) }

func (n *network) listen() error {
	ctx, cancel := context.WithCancel(context.Background())
	var listeners []net.Listener
	n.clients = map[uint16]chan net.Conn{}
	n.stopListening = func() {
		cancel()
		for _, l := range listeners {
			l.Close()
		}
	}
	for _, port := range n.listenPorts {
		l, err := net.Listen("tcp", loopback(port))
		if err != nil {
			n.stopListening()
			return fmt.Errorf("cannot forward the host's port %d: %w", port, errors.Unwrap(err))
		}
		listeners, n.clients[port] = append(listeners, l), make(chan net.Conn, 1)
		go n.acceptClients(ctx, l, n.clients[port])
	}
	return nil
}

func (n *network) acceptClients(ctx context.Context, l net.Listener, clients chan net.Conn) {
	for ctx.Err() == nil {
		conn, err := l.Accept()
		if err != nil { // it may be out of descriptors for a while
			time.Sleep(lingerTime)
			continue
		}
		select {
		case clients <- conn:
			n.notify()
		case <-ctx.Done():
			conn.Close()
		}
	}
	close(clients)
	for conn := range clients {
		conn.Close()
	}
}

func (n *network) call(r Request) (reply Reply) {
	id, port := Connection(r.Offset), uint16(r.Length)
	switch c := n.connections[id]; {
	case (r.Op == OpAccept || r.Op == OpDial) && len(n.slots) == maxConnections:
	case r.Op == OpAccept:
		select {
		case conn, ok := <-n.clients[port]:
			if ok {
				n.start(id, func() (net.Conn, error) { return conn, nil })
				reply.Data = []byte("client")
			}
		default:
		}
	case r.Op == OpDial && slices.Contains(n.dialPorts, port):
		n.start(id, func() (net.Conn, error) { return net.DialTimeout("tcp", loopback(port), dialTimeout) })
	case r.Op == OpDisconnect:
		n.disconnect(id, r.Data)
	case c == nil: // as after a snapshot is restored
		reply.Err = ErrBrokenPipe
	case r.Op == OpReceive && len(c.received) > 0:
		reply = <-c.received
	case r.Op == OpSend && len(c.unsent) >= sendQueue:
		reply.Err = ErrBusy
	case r.Op == OpSend:
		c.unsent <- slices.Clone(r.Data)
	}
	return reply
}

func (n *network) start(id Connection, open func() (net.Conn, error)) {
	n.disconnect(id, nil) // a machine that has gone back in time uses a number again
	c := &connection{received: make(chan Reply, sendQueue), unsent: make(chan []byte, sendQueue+1)}
	c.closed, c.cancel = context.WithCancel(context.Background())
	n.connections[id] = c
	n.slots <- struct{}{}
	n.running.Go(func() {
		if conn, err := open(); err == nil {
			n.serve(c, conn.(*net.TCPConn))
		} else {
			n.deliver(c, Reply{Err: ErrBrokenPipe})
		}
		<-n.slots
	})
}

func (n *network) deliver(c *connection, reply Reply) {
	select {
	case c.received <- reply:
		n.notify()
	case <-c.closed.Done():
	}
}

// serve runs until the machine has disconnected.
func (n *network) serve(c *connection, conn *net.TCPConn) {
	defer conn.Close()
	context.AfterFunc(c.closed, func() { _ = conn.SetWriteDeadline(time.Now().Add(closeTimeout)) })
	var reading sync.WaitGroup
	reading.Go(func() { n.receive(c, conn) })
	for data := range c.unsent {
		n.notify()
		if len(data) == 0 {
			_ = conn.CloseWrite() // if the other side has gone, it needs no end of file
		} else if _, err := conn.Write(data); err != nil {
			n.deliver(c, Reply{Err: ErrBrokenPipe})
			break
		}
	}
	_ = conn.CloseWrite()
	_ = conn.SetReadDeadline(time.Now().Add(lingerTime))
	reading.Wait()
}

func (n *network) receive(c *connection, conn net.Conn) {
	buffer := make([]byte, MaxReceive)
	for {
		count, err := conn.Read(buffer)
		if count > 0 {
			n.deliver(c, Reply{Data: slices.Clone(buffer[:count])})
		}
		if errors.Is(err, io.EOF) {
			n.deliver(c, Reply{EOF: true})
			return
		} else if err != nil {
			n.deliver(c, Reply{Err: ErrBrokenPipe})
			return
		}
	}
}

func (n *network) disconnect(id Connection, last []byte) {
	if c := n.connections[id]; c != nil {
		if len(last) > 0 {
			c.unsent <- slices.Clone(last) // Send leaves room for it
		}
		close(c.unsent)
		c.cancel()
		delete(n.connections, id)
	}
}

func (n *network) close() {
	n.stopListening()
	for id := range n.connections {
		n.disconnect(id, nil)
	}
	n.running.Wait()
}
