// `sam local invoke` can set only variables that the template declares. The template declares LOCAL_ENDPOINT and not
// AWS_ENDPOINT_URL, because declaring that would blank a value that an emulator has set.
if (process.env.LOCAL_ENDPOINT) process.env.AWS_ENDPOINT_URL = process.env.LOCAL_ENDPOINT;

/** A variable that template.yaml sets. */
export function setting(name: string): string {
  const value = process.env[name];
  if (value === undefined) throw new Error(`${name} is not set. It comes from template.yaml, or from --env-vars.`);
  return value;
}
