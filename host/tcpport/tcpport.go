// Package tcpport is a console on a TCP port: raw bytes, one client at a time.
package tcpport

import (
	"io"
	"net"
	"strings"
	"sync"
)

// backlog is how much output waits for a client while there is none.
const backlog = 64 << 10

// Port is the guest's end. Clients may come and go, and its input never ends.
type Port struct {
	*io.PipeReader
	listener  net.Listener
	connected chan struct{}

	mutex  sync.Mutex
	client net.Conn
	unsent []byte
}

// Listen opens a port, given as PORT or HOST:PORT. With no host, it listens on
// the loopback address only.
func Listen(address string) (*Port, error) {
	if port := strings.TrimPrefix(address, ":"); !strings.Contains(port, ":") {
		address = "127.0.0.1:" + port
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	reader, writer := io.Pipe()
	p := &Port{PipeReader: reader, listener: listener, connected: make(chan struct{})}
	go p.serve(writer)
	return p, nil
}

// Address returns where the port listens.
func (p *Port) Address() string { return p.listener.Addr().String() }

// Connected is closed when the first client has come.
func (p *Port) Connected() <-chan struct{} { return p.connected }

// serve runs until Close. A client that has stopped sending still gets the
// output, until the next one comes.
func (p *Port) serve(input io.Writer) {
	announce := sync.OnceFunc(func() { close(p.connected) })
	for {
		client, err := p.listener.Accept()
		if err != nil {
			return
		}
		p.setClient(client)
		_, _ = p.Write(nil)
		announce()
		_, _ = io.Copy(input, client)
	}
}

func (p *Port) setClient(client net.Conn) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.client != nil {
		p.client.Close()
	}
	p.client = client
}

// Write sends to the client, and never fails: a cable that is unplugged does not
// stop a machine.
func (p *Port) Write(text []byte) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.unsent = append(p.unsent, text...)
	if p.client != nil {
		n, _ := p.client.Write(p.unsent)
		p.unsent = p.unsent[n:]
	}
	p.unsent = p.unsent[max(len(p.unsent)-backlog, 0):]
	return len(text), nil
}

// Close stops listening, and hangs up.
func (p *Port) Close() error {
	err := p.listener.Close()
	p.setClient(nil)
	p.PipeReader.Close()
	return err
}
