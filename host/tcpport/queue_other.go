//go:build !linux

package tcpport

import "time"

// unacknowledged can only guess on this host. If the connection has been reset, the
// client may have missed the last of the output, so that is sent again.
func (c *client) unacknowledged() int {
	_ = c.conn.SetWriteDeadline(time.Now().Add(lingerTime))
	if _, err := c.conn.Write(nil); err != nil {
		return chunkSize
	}
	return 0
}
