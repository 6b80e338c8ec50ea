// Package ethernet is the host's end of a board's network cable. It speaks QEMU's
// stream protocol on a Unix socket: each frame follows its length, which is a
// big-endian word.
package ethernet

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"slices"
	"sync"
	"time"
)

const (
	// maxFrame is the longest that QEMU sends. A greater length means that the peer
	// speaks some other protocol.
	maxFrame = 68 << 10
	// queueLength is how many frames may wait in each direction. Any more are dropped.
	queueLength = 512
	// closeTimeout is how long the last frames may take to go.
	closeTimeout = time.Second
	// retryDelay is the pause before a socket is tried again.
	retryDelay = 20 * time.Millisecond
)

// Hub joins a board to its peers, and implements host.Ethernet. It repeats each
// frame to everyone but the sender.
type Hub struct {
	warn     func(string)
	received chan []byte
	listener net.Listener // nil if the hub made the connection
	cleanup  func()       // or nil
	unpadded bool         // frames are sent without their padding
	running  sync.WaitGroup

	mutex   sync.Mutex
	peers   []*peer
	arrived func()
	closed  bool
}

type peer struct {
	conn   net.Conn
	unsent chan []byte
}

func newHub(warn func(string)) *Hub {
	return &Hub{warn: warn, received: make(chan []byte, queueLength), arrived: func() {}}
}

// Open connects to a socket. If nothing is listening there, it listens itself, and
// takes any number of peers. warn may be called from any goroutine.
func Open(path string, warn func(string)) (*Hub, error) {
	h := newHub(warn)
	var err error
	// Two emulators may start at the same moment.
	for attempt := range 3 {
		var conn net.Conn
		conn, err = net.Dial("unix", path)
		if err == nil {
			h.add(conn)
			return h, nil
		}
		switch info, statErr := os.Lstat(path); {
		case statErr != nil:
		case info.Mode()&fs.ModeSocket == 0:
			return nil, errors.New("the file exists, and is not a socket")
		case !isRefused(err):
			return nil, errors.Unwrap(err)
		case attempt > 0: // a program that was killed has left it behind
			_ = os.Remove(path) // if this fails, so does Listen
		}
		h.listener, err = net.Listen("unix", path)
		if err == nil {
			h.running.Go(h.accept)
			return h, nil
		}
		time.Sleep(retryDelay)
	}
	return nil, errors.Unwrap(err)
}

// Listening reports whether the hub made the socket.
func (h *Hub) Listening() bool { return h.listener != nil }

func (h *Hub) accept() {
	for {
		conn, err := h.listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil: // it may be out of descriptors for a while
			time.Sleep(retryDelay)
		default:
			h.add(conn)
		}
	}
}

func (h *Hub) add(conn net.Conn) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.closed {
		conn.Close()
		return
	}
	p := &peer{conn, make(chan []byte, queueLength)}
	h.peers = append(h.peers, p)
	h.running.Go(p.write)
	h.running.Go(func() { h.remove(p, h.read(p)) })
}

// write ends the connection once unsent is closed.
func (p *peer) write() {
	defer p.conn.Close()
	for message := range p.unsent {
		_, _ = p.conn.Write(message) // read reports a broken connection
	}
}

func (h *Hub) read(p *peer) error {
	in := bufio.NewReader(p.conn)
	for {
		frame, err := readFrame(in)
		if err != nil {
			return err
		}
		if len(frame) == 0 {
			continue
		}
		h.repeat(frame, p)
		select {
		case h.received <- frame:
		default:
		}
		h.mutex.Lock()
		arrived := h.arrived
		h.mutex.Unlock()
		arrived()
	}
}

var errProtocol = errors.New("it does not speak QEMU's stream protocol")

func readFrame(in io.Reader) ([]byte, error) {
	var length uint32
	if err := binary.Read(in, binary.BigEndian, &length); err != nil {
		return nil, err
	}
	if length > maxFrame {
		return nil, errProtocol
	}
	frame := make([]byte, length)
	_, err := io.ReadFull(in, frame)
	return frame, err
}

func withLength(frame []byte) []byte {
	return append(binary.BigEndian.AppendUint32(nil, uint32(len(frame))), frame...)
}

func (h *Hub) remove(p *peer, why error) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.closed {
		return
	}
	h.peers = slices.DeleteFunc(h.peers, func(other *peer) bool { return other == p })
	close(p.unsent)
	p.conn.Close()
	if errors.Is(why, errProtocol) {
		h.warn(fmt.Sprint("a peer on the network was disconnected: ", why))
	} else if !h.Listening() {
		h.warn("the other end of the network cable has gone")
	}
}

// repeat queues a frame for every peer but one.
func (h *Hub) repeat(frame []byte, except *peer) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	for _, p := range h.peers {
		if p != except && len(p.unsent) < cap(p.unsent) {
			p.unsent <- withLength(frame)
		}
	}
}

// Send implements host.Ethernet.
func (h *Hub) Send(frame []byte) {
	if h.unpadded {
		frame = withoutPadding(frame)
	}
	h.repeat(frame, nil)
}

// withoutPadding cuts an IPv4 frame to the length of its packet.
func withoutPadding(frame []byte) []byte {
	const header, ipv4 = 14, 0x0800
	if len(frame) < header+4 || binary.BigEndian.Uint16(frame[12:]) != ipv4 {
		return frame
	}
	return frame[:min(len(frame), header+int(binary.BigEndian.Uint16(frame[header+2:])))]
}

// Receive implements host.Ethernet.
func (h *Hub) Receive() []byte {
	select {
	case frame := <-h.received:
		return frame
	default:
		return nil
	}
}

// Notify implements host.Ethernet.
func (h *Hub) Notify(arrived func()) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.arrived = arrived
}

// Close sends the last frames, and then closes every connection.
func (h *Hub) Close() {
	h.mutex.Lock()
	for _, p := range h.peers {
		_ = p.conn.SetWriteDeadline(time.Now().Add(closeTimeout)) // it fails only if the connection is closed
		close(p.unsent)
	}
	h.closed, h.peers = true, nil
	h.mutex.Unlock()
	if h.listener != nil {
		h.listener.Close()
	}
	h.running.Wait()
	if h.cleanup != nil {
		h.cleanup()
	}
}
