import * as Plot from '@observablehq/plot';
import type { Feature, Geometry } from 'geojson';
import { feature } from 'topojson-client';
import type { GeometryCollection, Topology } from 'topojson-specification';
import { embedded } from './dom.ts';
import { COLORS, chart } from './figures.ts';

export type Shape = Feature<Geometry, { name?: string }>;

const loaded = new Map<string, Shape[]>();

/** The shapes of a map that the page embeds, each of which has one layer. */
export function shapesOf(name: 'world' | 'states' | 'land'): Shape[] {
  let shapes = loaded.get(name);
  if (!shapes) {
    const topology = embedded<Topology>(name);
    shapes = feature(topology, topology.objects.shapes as GeometryCollection<{ name?: string }>).features;
    loaded.set(name, shapes);
  }
  return shapes;
}

/** Makes the shapes of the mark with the class `choosable` answer a click. They lie in the order of `data`. */
export function onChosen<Datum>(plot: Element, data: readonly Datum[], choose: (datum: Datum) => void): void {
  for (const [index, path] of plot.querySelectorAll('.choosable :is(path, circle)').entries()) {
    path.addEventListener('click', () => choose(data[index] as Datum));
  }
}

/** A country on the world map, by its ISO number. */
export type Area = { id?: string; color: string; isFaded?: boolean; title: string; choose(): void };

/** Of several areas with one id, the first is drawn. `home` is the id of a country to set apart. */
export function worldMap(description: string, areas: readonly Area[], width: number, home?: string): Element {
  const shapes = shapesOf('world');
  const drawn = shapes.flatMap((shape) => {
    const area = areas.find(({ id }) => id === shape.id);
    return area ? [{ ...area, shape }] : [];
  });
  type Drawn = (typeof drawn)[number];
  const border = { stroke: COLORS.paper, strokeWidth: 0.5 };
  const map = chart(description, {
    width,
    height: Math.round(width * 0.46),
    projection: { type: 'equal-earth', rotate: [-11, 0], domain: { type: 'FeatureCollection', features: shapes } },
    opacity: { type: 'identity' },
    marks: [
      Plot.geo(shapes, { fill: COLORS.land, ...border }),
      Plot.geo(drawn, {
        geometry: ({ shape }: Drawn) => shape,
        fill: ({ color }: Drawn) => color,
        fillOpacity: ({ isFaded }: Drawn) => (isFaded ? 0.25 : 1),
        title: ({ title }: Drawn) => title,
        className: 'choosable',
        ...border,
      }),
      Plot.geo(
        shapes.filter(({ id }) => home && id === home),
        { fill: COLORS.ink, ...border },
      ),
    ],
  });
  onChosen(map, drawn, (area) => area.choose());
  return map;
}
