import type { AstroConfig, AstroIntegrationLogger, HookParameters, IntegrationResolvedRoute } from 'astro';
import type { Options } from '#core';

export interface AstroSetup {
  options: Options | undefined;
  command: 'build' | 'dev' | 'sync';
  config: AstroConfig;
  logger: AstroIntegrationLogger;
  routes: IntegrationResolvedRoute[];
}

export type DevServer = Pick<HookParameters<'astro:server:setup'>, 'server' | 'refreshContent'>;
