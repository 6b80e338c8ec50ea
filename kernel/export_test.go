package kernel

// Row is a system call, with how to reach it.
type Row struct {
	Syscall
	Trap, Vendor uint32
}

// Rows returns the BCS's calls, and then a system's.
func Rows(s System) (rows []Row) {
	for _, t := range tables(s) {
		for _, call := range t.calls {
			rows = append(rows, Row{call, uint32(t.trap), t.vendor})
		}
	}
	return rows
}

// Held counts what should all have gone once every process has.
func (k *Kernel) Held() int { return k.openFiles + len(k.locks) + len(k.fifos) }
