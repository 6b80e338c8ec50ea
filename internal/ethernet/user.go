package ethernet

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// The addresses of the user-mode network are those of QEMU's. The gateway's
// address also stands for the host's 127.0.0.1.
const (
	subnet    = "10.0.2.0/24"
	gatewayIP = "10.0.2.2"
	guestIP   = "10.0.2.15"
)

const startTimeout = 20 * time.Second

// Forward passes the clients of a TCP port on the host's 127.0.0.1 to a guest's port.
type Forward struct{ Host, Guest uint16 }

// User describes a user-mode network, in which a helper program turns the guest's
// traffic into the host's ordinary connections.
type User struct {
	MAC      [6]byte // the guest's
	Forwards []Forward
}

// helper is such a program. Its prepare adds the arguments that make it serve one
// client, and then exit. It returns that client's connection, or nil if the program
// will listen at socketIn(dir).
type helper struct {
	name    string
	prepare func(u User, cmd *exec.Cmd, dir string) (net.Conn, error)
}

func socketIn(dir string) string { return filepath.Join(dir, "socket") }

// Start starts the first helper that is installed and works.
func (u User) Start(warn func(string)) (*Hub, error) {
	var errs []error
	for _, h := range []helper{{"passt", User.preparePasst}, {"gvproxy", User.prepareGvproxy}} {
		if _, err := exec.LookPath(h.name); err != nil {
			continue
		}
		hub, err := u.start(h, warn)
		if err == nil {
			return hub, nil
		}
		errs = append(errs, fmt.Errorf("%s: %w", h.name, err))
	}
	if errs == nil {
		return nil, errors.New("it needs passt or gvproxy, and neither is in PATH: install your system's passt package, " +
			"or run go install github.com/containers/gvisor-tap-vsock/cmd/gvproxy@latest")
	}
	return nil, errors.Join(errs...)
}

func (u User) start(h helper, warn func(string)) (*Hub, error) {
	dir, err := os.MkdirTemp("", "aviion-net-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir) // a connection outlasts its socket's name

	var messages bytes.Buffer
	cmd := exec.Command(h.name)
	cmd.Stderr, cmd.SysProcAttr, cmd.WaitDelay = &firstBytes{&messages}, ownProcessGroup(), closeTimeout
	conn, err := h.prepare(u, cmd, dir)
	if err == nil {
		err = cmd.Start()
	}
	for _, file := range cmd.ExtraFiles {
		file.Close()
	}
	if err != nil {
		return nil, err
	}
	running, exited := context.WithCancel(context.Background())
	go func() {
		_ = cmd.Wait() // its messages say more than its status
		exited()
	}()
	stop := func() {
		_ = cmd.Process.Kill() // it may have exited already
		<-running.Done()
	}

	starting, cancel := context.WithTimeout(running, startTimeout)
	defer cancel()
	for conn == nil && starting.Err() == nil {
		time.Sleep(retryDelay)
		conn, _ = net.Dial("unix", socketIn(dir))
	}
	if conn == nil || !u.gatewayAnswers(conn) {
		if conn != nil {
			conn.Close()
		}
		stop()
		return nil, fmt.Errorf("it did not start: %s", lastLine(messages.String()))
	}
	hub := newHub(warn)
	hub.unpadded = true // Debian 12's passt drops a padded frame, such as a bare TCP acknowledgement
	hub.cleanup = func() {
		select {
		case <-running.Done(): // it exits when its client has gone
		case <-time.After(closeTimeout):
			stop()
		}
	}
	hub.add(conn)
	return hub, nil
}

// firstBytes keeps the start of a helper's messages, and discards the rest.
type firstBytes struct{ kept *bytes.Buffer }

func (f *firstBytes) Write(text []byte) (int, error) {
	if f.kept.Len() < 16<<10 {
		f.kept.Write(text)
	}
	return len(text), nil
}

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	if text == "" {
		return "it gave no reason"
	}
	return text[strings.LastIndexByte(text, '\n')+1:]
}

// gatewayAnswers sends an ARP request in the guest's name, and waits for a frame.
// That shows that the helper is ready, and tells it where to forward connections.
func (u User) gatewayAnswers(conn net.Conn) bool {
	const arpRequest = "\x08\x06\x00\x01\x08\x00\x06\x04\x00\x01"
	request := slices.Concat(bytes.Repeat([]byte{0xff}, 6), u.MAC[:], []byte(arpRequest),
		u.MAC[:], net.ParseIP(guestIP).To4(), make([]byte, 6), net.ParseIP(gatewayIP).To4())
	_ = conn.SetDeadline(time.Now().Add(startTimeout)) // if this fails, so does the write
	if _, err := conn.Write(withLength(request)); err != nil {
		return false
	}
	_, err := readFrame(conn)
	return err == nil && conn.SetDeadline(time.Time{}) == nil
}

// preparePasst gives passt a connection that is already made. Started by root, it
// changes to a user who could not create a socket in dir.
func (u User) preparePasst(cmd *exec.Cmd, dir string) (net.Conn, error) {
	listener, err := net.ListenUnix("unix", &net.UnixAddr{Name: socketIn(dir)})
	if err != nil {
		return nil, err
	}
	defer listener.Close()
	ours, err := net.Dial("unix", socketIn(dir))
	if err != nil {
		return nil, err
	}
	theirs, err := listener.AcceptUnix()
	if err != nil {
		return nil, errors.Join(err, ours.Close())
	}
	defer theirs.Close()
	file, err := theirs.File()
	if err != nil {
		return nil, errors.Join(err, ours.Close())
	}
	cmd.ExtraFiles = []*os.File{file}
	cmd.Args = append(cmd.Args, "--foreground", "--quiet", "--stderr", "--fd", "3", "--ipv4-only", "--mtu", "1500",
		"--address", guestIP, "--netmask", "24", "--gateway", gatewayIP)
	for _, f := range u.Forwards {
		cmd.Args = append(cmd.Args, "--tcp-ports", fmt.Sprintf("127.0.0.1/%d:%d", f.Host, f.Guest))
	}
	return ours, nil
}

// prepareGvproxy uses a configuration file, since without one gvproxy forwards a
// port of its own choice.
func (u User) prepareGvproxy(cmd *exec.Cmd, dir string) (net.Conn, error) {
	var config struct { // JSON is also YAML
		Stack struct {
			Subnet    string            `json:"subnet"`
			Gateway   string            `json:"gatewayIP"`
			NAT       map[string]string `json:"nat"`
			Leases    map[string]string `json:"dhcpStaticLeases"`
			Forwards  map[string]string `json:"forwards"`
			VirtualIP []string          `json:"gatewayVirtualIPs"`
		} `json:"stack"`
	}
	s := &config.Stack
	s.Subnet, s.Gateway, s.VirtualIP = subnet, gatewayIP, []string{gatewayIP}
	s.NAT = map[string]string{gatewayIP: "127.0.0.1"}
	s.Leases = map[string]string{guestIP: net.HardwareAddr(u.MAC[:]).String()}
	s.Forwards = map[string]string{}
	for _, f := range u.Forwards {
		s.Forwards[fmt.Sprint("127.0.0.1:", f.Host)] = fmt.Sprint(guestIP, ":", f.Guest)
	}
	text, err := json.Marshal(config)
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, "gvproxy.yaml")
	cmd.Args = append(cmd.Args, "-config", path, "-listen-qemu", "unix://"+filepath.ToSlash(socketIn(dir)))
	return nil, os.WriteFile(path, text, 0o600)
}
