// Package tcpport is a console on a TCP port, for one client at a time. A client
// gets raw bytes, as nc expects, unless it speaks the Telnet protocol.
package tcpport

import (
	"context"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	// maxBacklog is how much output waits for a client. Beyond that, the oldest is dropped.
	maxBacklog = 16 << 20
	// chunkSize is the most that is read from a client or written to it at once.
	chunkSize = 4 << 10
	// socketBuffer is about how much output the host may hold for a client.
	socketBuffer = 64 << 10
	// inputChunks is how many reads may wait for the guest. Reading ahead of it shows when a client has left.
	inputChunks = 1024

	// flushTimeout is how long Close waits for a client to take the last output.
	flushTimeout = time.Second
	// lingerTime is how long Close goes on reading. To close a socket that has unread
	// input would reset it, and could discard that output.
	lingerTime = 50 * time.Millisecond
)

// Port is the guest's end. Clients may come and go, and its input never ends.
type Port struct {
	*io.PipeReader
	listener  net.Listener
	telnet    bool // every client speaks Telnet
	connected chan struct{}
	stop      context.CancelFunc
	stopped   chan struct{}
	written   chan struct{} // wakes the sender

	mutex   sync.Mutex
	unsent  []byte
	sending bool // a client is there, and no write to it has failed
	writing int  // the size of the write in progress
}

// Listen opens a port, given as PORT or HOST:PORT. With no host, it listens on
// the loopback address only.
func Listen(address string) (*Port, error) { return listen(address, false) }

// ListenTelnet is Listen for clients that are known to speak Telnet, and so can be
// put in character mode as soon as they connect.
func ListenTelnet(address string) (*Port, error) { return listen(address, true) }

func listen(address string, telnet bool) (*Port, error) {
	if port := strings.TrimPrefix(address, ":"); !strings.Contains(port, ":") {
		address = "127.0.0.1:" + port
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	reader, writer := io.Pipe()
	ctx, stop := context.WithCancel(context.Background())
	p := &Port{
		PipeReader: reader, listener: listener, telnet: telnet, stop: stop,
		connected: make(chan struct{}), stopped: make(chan struct{}), written: make(chan struct{}, 1),
	}
	input := make(chan []byte, inputChunks)
	go p.serve(ctx, input)
	go func() {
		for keys := range input {
			_, _ = writer.Write(keys) // after Close, input is discarded
		}
	}()
	return p, nil
}

// Address returns where the port listens.
func (p *Port) Address() string { return p.listener.Addr().String() }

// Connected is closed when the first client has come.
func (p *Port) Connected() <-chan struct{} { return p.connected }

// serve runs until Close. A client that has stopped sending still gets the
// output, until the next one comes.
func (p *Port) serve(ctx context.Context, input chan<- []byte) {
	defer close(p.stopped)
	defer close(input)
	announce, hangUp := sync.OnceFunc(func() { close(p.connected) }), func() {}
	for {
		conn, err := p.listener.Accept()
		hangUp()
		if err != nil {
			return
		}
		c := newClient(conn.(*net.TCPConn), p.telnet)
		hangUp = p.startSending(c)
		announce()
		c.receive(ctx, input)
	}
}

// startSending gives the output to a client until hangUp, which keeps what that
// client did not get for the next one.
func (p *Port) startSending(c *client) (hangUp func()) {
	p.setSending(true)
	stop, done := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		defer p.setSending(false)
		for {
			if text := p.take(); len(text) > 0 {
				if c.send(text) != nil {
					return
				}
				continue
			}
			select {
			case <-p.written:
			case <-stop:
				return
			}
		}
	}()
	return func() {
		close(stop)
		_ = c.conn.SetWriteDeadline(time.Now())
		<-done
		missed := c.undelivered()
		c.conn.Close()
		p.mutex.Lock()
		defer p.mutex.Unlock()
		p.unsent = slices.Concat(missed, p.unsent)
	}
}

func (p *Port) setSending(sending bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.sending = sending
}

// take returns the next chunk of output, once the last one has been written.
func (p *Port) take() (text []byte) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.writing = min(len(p.unsent), chunkSize)
	text, p.unsent = p.unsent[:p.writing], p.unsent[p.writing:]
	return text
}

// Write queues output for the client. It never waits and never fails, just as a
// serial port works with no cable.
func (p *Port) Write(text []byte) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.unsent = append(p.unsent, text...)
	p.unsent = p.unsent[max(len(p.unsent)-maxBacklog, 0):]
	select {
	case p.written <- struct{}{}:
	default:
	}
	return len(text), nil
}

// Backlog returns how much output the client has yet to take, or 0 if there is no
// client. A writer that must lose nothing to a slow client waits while it is large.
func (p *Port) Backlog() int {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if !p.sending {
		return 0
	}
	return len(p.unsent) + p.writing
}

// Close gives the client a moment to take the last output, hangs up, and stops listening.
func (p *Port) Close() error {
	for start := time.Now(); p.Backlog() > 0 && time.Since(start) < flushTimeout; {
		time.Sleep(time.Millisecond)
	}
	err := p.listener.Close()
	p.PipeReader.Close()
	p.stop()
	<-p.stopped
	return err
}
