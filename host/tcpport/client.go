package tcpport

import (
	"context"
	"net"
	"time"
)

// maxUndelivered is more than the host can hold for a client.
const maxUndelivered = 4 * socketBuffer

// client is one connection. One goroutine may send while another receives.
type client struct {
	conn   *net.TCPConn
	telnet telnet
	// sent is the latest output, and unwritten how much of its end a failed write left.
	sent      []byte
	unwritten int
}

func newClient(conn *net.TCPConn, speaksTelnet bool) *client {
	_ = conn.SetWriteBuffer(socketBuffer) // here and below, a failure shows at the next read
	c := &client{conn: conn}
	if speaksTelnet {
		_, _ = conn.Write(c.telnet.start())
	}
	return c
}

// receive passes on what the client types, until it stops sending or the port is closed.
func (c *client) receive(ctx context.Context, input chan<- []byte) {
	defer context.AfterFunc(ctx, func() { _ = c.conn.SetDeadline(time.Now().Add(lingerTime)) })()
	buffer := make([]byte, chunkSize)
	for {
		n, err := c.conn.Read(buffer)
		keys, reply := c.telnet.decode(buffer[:n])
		if len(reply) > 0 {
			_, _ = c.conn.Write(reply)
		}
		if len(keys) > 0 {
			input <- keys
		}
		if err != nil {
			return
		}
	}
}

func (c *client) send(text []byte) error {
	c.sent = append(c.sent[max(len(c.sent)-maxUndelivered, 0):], text...)
	encoded := c.telnet.encode(text)
	n, err := c.conn.Write(encoded)
	c.unwritten = len(encoded) - n
	return err
}

// undelivered returns the output that has not reached the client. A write succeeds
// even after the client has left, so only its acknowledgements count. The bytes that
// Telnet adds are counted too, which can repeat a little output but loses none.
func (c *client) undelivered() []byte {
	return c.sent[max(len(c.sent)-c.unwritten-c.unacknowledged(), 0):]
}
