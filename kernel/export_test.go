package kernel

import (
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bcs"
	"aviion/kernel/internal/abi/openbsd"
	"aviion/kernel/internal/abi/svr4"
	"aviion/kernel/internal/abi/unios"
	"aviion/kernel/internal/sys"
)

// Row is a system call, with how to reach it.
type Row struct {
	abi.Row
	Trap, Vendor uint32
}

// tables returns the BCS's calls, and then those of some systems.
func tables(systems ...System) []abi.Table {
	all := bcs.Tables()
	for _, s := range systems {
		all = append(all, abi.Table{Title: s.Title, Trap: bcs.TrapSystem, Rows: s.rows()})
	}
	return all
}

// Rows returns the BCS's calls, a system's and Opus's.
func Rows(s System) (rows []Row) {
	for _, t := range append(tables(s), bcs.OpusTable()) {
		for _, row := range t.Rows {
			rows = append(rows, Row{row, uint32(t.Trap), t.Vendor})
		}
	}
	return rows
}

// Held counts what should all have gone once every process has.
func (k *Kernel) Held() int { return k.vfs.Held() + k.pipes.Len() + k.sockets.Len() }

// AddABI has an ABI asked first whether it recognises a program.
func (k *Kernel) AddABI(a sys.ABI) {
	k.sys.ABIs, k.sys.ChosenABI = append([]sys.ABI{a}, k.sys.ABIs...), RecogniseABI
}

// OtherTables returns the calls of the ABIs other than the BCS, by name.
func OtherTables() map[string]abi.Table {
	return map[string]abi.Table{"openbsd": openbsd.Table(true), "openbsd-aout": openbsd.Table(false), "unios": unios.Table(), "svr4": svr4.Table()}
}
