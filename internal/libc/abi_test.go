package libc

import (
	"strings"
	"testing"

	"aviion/internal/dynamic"
)

// The names in the System V ABI's lists for libsys and libc, apart from ANSI C's.
const (
	withSynonyms = `access acct addseverity alarm catclose catgets catopen cfgetispeed cfgetospeed cfsetispeed cfsetospeed chdir
		chmod chown chroot close closedir creat ctermid cuserid daylight dup dup2 environ execl execle execlp execv execve execvp
		fattach fchdir fchmod fchown fcntl fdetach fdopen fileno fmtmsg fork fpathconf fstat fstatvfs fsync ftok getcontext getcwd
		getdate getdate_err getegid geteuid getgid getgrgid getgrnam getgroups getlogin getmsg getopt getpass getpgid getpgrp
		getpid getpmsg getppid getpwnam getpwuid getrlimit getsid getsubopt gettxt getuid getw grantpt hcreate hdestroy hsearch
		initgroups ioctl isascii isastream isatty isnan isnand kill lchown lfind link lockf logb lsearch lseek lstat makecontext
		memccpy memcntl mkdir mkfifo mknod mktemp mlock mmap modf monitor mount mprotect msgctl msgget msgrcv msgsnd msync munlock
		munmap nextafter nftw nice nl_langinfo open opendir pathconf pause pclose pipe poll popen profil ptrace ptsname putenv
		putmsg putpmsg putw read readdir readlink readv rename rewinddir rmdir sbrk scalb seekdir semctl semget semop setcontext
		setgid setgroups setlabel setpgid setpgrp setrlimit setsid setuid shmat shmctl shmdt shmget sigaction sigaddset
		sigaltstack sigdelset sigemptyset sigfillset sighold sigignore sigismember siglongjmp sigpause sigpending sigprocmask
		sigrelse sigsend sigsendset sigset sigsetjmp sigsuspend sleep stat statvfs stime strdup swab swapcontext symlink sync
		sysconf tcdrain tcflow tcflush tcgetattr tcgetpgrp tcgetsid tcsendbreak tcsetattr tcsetpgrp tdelete tell telldir tempnam
		tfind time times timezone toascii tsearch ttyname twalk tzname tzset ulimit umask umount uname unlink unlockpt utime wait
		waitid waitpid write writev`
	withoutSynonyms = `__assert __ctype __filbuf __flsbuf __flt_rounds __huge_val __iob _altzone _cleanup _exit _numeric _tolower
		_toupper _xftw optarg opterr optind optopt`
)

func TestTheSharedLibraryHasTheSystemVABIsNames(t *testing.T) {
	library, err := dynamic.Read(Shared.Archive())
	if err != nil {
		t.Fatal(err)
	}
	address := func(name string) uint32 {
		i, exported := library.Exports[name]
		if !exported {
			t.Errorf("%s is missing", name)
		}
		return library.Symbols[i].Value
	}
	for name := range strings.FieldsSeq(withSynonyms) {
		if address(name) != address("_"+name) {
			t.Errorf("_%s is not the same as %[1]s", name)
		}
	}
	for name := range strings.FieldsSeq(withoutSynonyms) {
		address(name)
	}
}
