package tcpport

import "golang.org/x/sys/unix"

// unacknowledged returns how many written bytes the client's host has not acknowledged.
func (c *client) unacknowledged() int {
	var n uint32
	if socket, err := c.conn.SyscallConn(); err == nil {
		_ = socket.Control(func(fd uintptr) { n, _ = unix.IoctlGetUint32(int(fd), unix.SIOCOUTQ) })
	}
	return int(n)
}
