import type { IncomingHttpHeaders } from 'node:http';
import { arnOf } from './template.ts';

export type Request = { method: string; url: string; headers: IncomingHttpHeaders; body: Buffer };
export type Reply = { status: number; headers?: IncomingHttpHeaders; body?: Buffer | string };

/** A request as AWS would understand it. */
export interface Call extends Request {
  /** The access key, which for a function is its logical id. */
  caller: string;
  service: string;
  operation: string;
  /** What IAM would have to allow. */
  needs: { action: string; resource: string }[];
}

export function callOf(request: Request): Call {
  const [, caller = '', service = 's3'] =
    /Credential=([^/]+)\/\d+\/[^/]+\/(\w+)/.exec(request.headers.authorization ?? '') ?? [];
  return { ...request, caller, service, ...(service === 's3' ? s3Call(request) : jsonCall(service, request)) };
}

function jsonCall(service: string, { headers, body }: Request): Pick<Call, 'operation' | 'needs'> {
  const operation = String(headers['x-amz-target']).split('.')[1];
  if (!operation) return { operation: new URLSearchParams(body.toString()).get('Action') ?? '', needs: [] };
  const { QueueUrl = '', TableName, RequestItems = {}, DatabaseName, Name, TableInput } = JSON.parse(body.toString());
  const needing = (...names: string[]) => ({
    operation,
    needs: names.map((name) => ({ action: `${service}:${operation}`, resource: arnOf(`AWS::${service}`, name) })),
  });
  if (service === 'events') return needing('event-bus/default');
  if (service === 'glue')
    return needing('catalog', `database/${DatabaseName}`, `table/${DatabaseName}/${Name ?? TableInput?.Name ?? '*'}`);
  if (service === 'sqs') {
    const resource = arnOf('AWS::SQS::Queue', QueueUrl.split('/').at(-1));
    return { operation, needs: [{ action: `sqs:${operation.replace(/Batch$/, '')}`, resource }] };
  }
  const resource = arnOf('AWS::DynamoDB::Table', TableName ?? Object.keys(RequestItems)[0]);
  return { operation, needs: [{ action: `dynamodb:${operation}`, resource }] };
}

/** https://docs.aws.amazon.com/AmazonS3/latest/userguide/conditional-delete-enforce.html has the need for GetObject. */
function s3Call({ method, url, headers, body }: Request): Pick<Call, 'operation' | 'needs'> {
  const [path = '', search] = url.split('?');
  const query = new URLSearchParams(search);
  const object = `arn:aws:s3:::${decodeURIComponent(path.slice(1))}`;
  const bucket = `arn:aws:s3:::${path.split('/')[1]}`;
  const need = (action: string, resource = object) => ({ action: `s3:${action}`, resource });
  const compared = headers['if-match'] ? [need('GetObject')] : [];

  if (query.has('list-type')) return { operation: 'ListObjectsV2', needs: [need('ListBucket', bucket)] };
  if (query.has('delete')) {
    const keys = [...body.toString().matchAll(/<Key>(.*?)<\/Key>/gs)].map(([, key]) => `${bucket}/${key}`);
    return { operation: 'DeleteObjects', needs: keys.map((key) => need('DeleteObject', key)) };
  }
  // Without ListBucket an absent key gives 403, which no caller here would take for absence.
  if (method === 'GET' || method === 'HEAD') {
    const operation = method === 'GET' ? 'GetObject' : 'HeadObject';
    return { operation, needs: [need('GetObject'), need('ListBucket', bucket)] };
  }
  if (method === 'DELETE') {
    if (query.has('uploadId')) return { operation: 'AbortMultipartUpload', needs: [need('AbortMultipartUpload')] };
    return { operation: 'DeleteObject', needs: [need('DeleteObject'), ...compared] };
  }
  const source = headers['x-amz-copy-source'];
  if (source) {
    const read = need('GetObject', `arn:aws:s3:::${decodeURIComponent(String(source))}`);
    return { operation: 'CopyObject', needs: [read, need('PutObject'), ...compared] };
  }
  const put = query.has('uploadId') ? 'UploadPart' : 'PutObject';
  const post = query.has('uploadId') ? 'CompleteMultipartUpload' : 'CreateMultipartUpload';
  return { operation: method === 'PUT' ? put : post, needs: [need('PutObject'), ...compared] };
}

/** An error in the form that the call's service gives it. */
export function refusal({ service }: Call, status: number, code: string, message = code): Reply {
  if (service !== 's3' && service !== 'cloudformation')
    return { status, body: JSON.stringify({ __type: code, message }) };
  const error = `<Error><Code>${code}</Code><Message>${message.replace(/[<&]/g, ' ')}</Message></Error>`;
  return { status, body: service === 's3' ? error : `<ErrorResponse>${error}</ErrorResponse>` };
}
