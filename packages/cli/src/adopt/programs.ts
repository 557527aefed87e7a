// What we know of programs, for holding fences back. It is a courtesy: any program can do anything.

/** Why a fence is not run. */
export type Hazard = 'placeholder' | 'root' | 'install' | 'network' | 'machine' | 'outside' | 'elsewhere';

const names = (text: string): Set<string> => new Set(text.split(/\s+/));

const BY_NAME: [Hazard, Set<string>][] = [
  ['root', names('sudo su doas pkexec chroot')],
  [
    'install',
    names(`apt apt-get aptitude add-apt-repository apt-key dpkg dnf yum rpm zypper urpmi pacman yay paru makepkg apk
      emerge xbps-install eopkg opkg pkg pkg_add pkgin port brew snap flatpak nix nix-env nix-shell guix conda mamba
      pipx uvx rustup nvm fnm sdk corepack cpan cpanm update-alternatives ldconfig`),
  ],
  [
    'network',
    names('curl wget http https xh aria2c ftp nc ncat netcat telnet ping dig host nslookup traceroute whois'),
  ],
  [
    'machine',
    names(`kill killall pkill fuser hostnamectl timedatectl localectl useradd userdel usermod adduser groupadd passwd chsh crontab at ssh-keygen ssh-add
      psql mysql mariadb redis-cli mongo mongosh createdb dropdb createuser pg_restore tmux screen`),
  ],
  // Another machine, a daemon, hardware or a desktop, none of which a container has.
  [
    'elsewhere',
    names(`ssh scp sftp mosh ssh-copy-id docker docker-compose podman kubectl helm minikube vagrant terraform pulumi
      ansible ansible-playbook aws gcloud gsutil az gh glab heroku fly flyctl vercel netlify wrangler firebase
      systemctl service launchctl defaults shutdown reboot halt poweroff mount umount mkfs fdisk parted diskutil
      modprobe sysctl iptables ufw open xdg-open code pbcopy xclip xsel wl-copy osascript choco scoop winget wsl`),
  ],
];

const PACKAGE_MANAGERS = names(
  'npm pnpm yarn bun deno pip pip3 uv poetry pdm cargo go gem bundle composer dotnet cabal stack mix mise asdf',
);
const FETCHES = names(
  'i add ci mod get update upgrade up sync lock create dlx x exec outdated audit view info search fetch download use',
);
const INSTALLS = names('install uninstall binstall link global self-update --install');
const BUILDS = names('make ninja meson cmake python ruby');
const SENDS = names('publish unpublish deploy login logout upload release');

/** Those that only read, with the arguments that make them write after all. */
const READERS = new Map<string, RegExp | undefined>([
  ...[
    ...names(`: [ echo printf true false test cat tac ls head tail less more man grep egrep fgrep rg wc stat file which
      type readlink realpath basename dirname pwd diff cmp comm du df cut paste tr nl rev od hexdump column fold jq
      md5sum sha1sum sha256sum cksum base64 seq expr uname whoami id printenv sleep read`),
  ].map((name) => [name, undefined] as const),
  ['sed', /^(?:-\w*i|--in-place)/],
  ['awk', /^-i|system|>/],
  ['sort', /^(?:-\w*o|--output)/],
  ['tree', /^-o/],
  ['date', /^(?:-\w*s|--set|\d)/],
  ['find', /^-(?:delete|exec|ok|fprint|fls)/],
  ['fd', /^(?:-\w*[xX]|--exec)/],
]);

export const WRITERS = names(
  'rm rmdir mv cp ln mkdir touch tee install chmod chown chgrp truncate shred dd rsync tar unzip unlink trash find fd sed',
);
export const SHELLS = names('sh bash dash zsh ksh');
export const WRAPPERS = names(
  'env command builtin exec nohup nice ionice timeout time xargs watch stdbuf setsid sudo doas',
);
export const EDITORS = names('nano vi vim');

export function isReader(name: string, args: string[]): boolean {
  const writes = READERS.get(name);
  return READERS.has(name) && !args.some((arg) => writes?.test(arg));
}

export function hazardOfProgram(name: string, args: string[]): Hazard | undefined {
  if (args.length === 1 && /^--(?:version|help)$/.test(args[0] ?? '')) return undefined;
  const known = BY_NAME.find(([, programs]) => programs.has(name.replace(/^(mkfs)\..*/, '$1')))?.[0];
  if (known || isReader(name, args)) return known;
  const [action = '', operand] = args.filter((arg) => !/^[-+]/.test(arg) || INSTALLS.has(arg));
  if (WRITERS.has(name)) return undefined;
  if (args.includes('--system')) return 'machine';
  if (BUILDS.has(name) && args.some((arg) => /^(?:un)?install$/.test(arg))) return 'install';
  if (INSTALLS.has(action) || (PACKAGE_MANAGERS.has(name) && INSTALLS.has(operand ?? '') && action !== 'run'))
    return 'install';
  if (!PACKAGE_MANAGERS.has(name)) return SENDS.has(action) && action !== 'release' ? 'network' : undefined;
  if (args.some((arg) => /^(?:-g|--global)$/.test(arg))) return 'install';
  const isFetching =
    FETCHES.has(action) ||
    (action === 'init' && operand && name !== 'cargo') ||
    (/^(?:yarn|bundle)$/.test(name) && args.length === 0);
  return isFetching || SENDS.has(action) ? 'network' : undefined;
}
