// Takes the place of @lydell/node-pty's loader in a container. The build's binary comes along if it is for Linux, and
// may still not load here. Node can open a terminal by itself, but needs Perl for the three ioctls that set it up.
const { execFileSync } = require('node:child_process');
const { constants, openSync, readFileSync } = require('node:fs');

const SET_UP = `
  my ($TIOCSPTLCK, $TIOCSWINSZ, $TIOCGPTN) = (0x40045431, 0x5414, 0x80045430);
  my ($number, $size) = (pack('i', 0), pack('S4', @ARGV, 0, 0));
  open(my $master, '+<&=3') or die $!;
  ioctl($master, $TIOCSPTLCK, $number) && ioctl($master, $TIOCSWINSZ, $size) && ioctl($master, $TIOCGPTN, $number) or die $!;
  print unpack('i', $number);`;

function open(columns, rows) {
  const flags = constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK;
  const master = openSync('/dev/ptmx', flags);
  const number = execFileSync('perl', ['-e', SET_UP, String(rows), String(columns)], {
    stdio: ['ignore', 'pipe', 'pipe', master],
    env: { PATH: process.env.PATH },
  });
  const pty = `/dev/pts/${number}`;
  return { master, slave: openSync(pty, flags), pty };
}

exports.requireBinary = (name) => {
  try {
    // The binary is built for glibc. With musl it would load, and might crash.
    if (readFileSync('/proc/self/maps', 'utf8').includes('ld-musl')) return { open };
    return require(`./${name}`);
  } catch {
    return { open };
  }
};
