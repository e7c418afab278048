import assert from "node:assert/strict";
import { concatenateVcfs } from "../../../../core/formats/vcf/concatenate.ts";
import { BgzfCodec } from "../../../../core/runtime/io/bgzf_codec.ts";
import { fuseToVcf } from "../../../../mod.ts";
import { scratch } from "../../../support/environment.ts";
import { CONTIGS, randomFuseOptions, randomGvcf } from "../../../support/gvcfs.ts";
import { bytes, checkSeeds, drain, pick, range, text } from "../../../support/properties.ts";

const fused = async (sources, options) => text(await drain(fuseToVcf(sources, options)));
const rows = (vcf) => vcf.replace(/^#.*\n/gm, "");
/** Positions are spread out, so that an index has windows to skip. */
const withLengths = (gvcf, scale) =>
  gvcf.replace(/<ID=(b|a|c:1)>/g, (_, id) => `<ID=${id},length=${CONTIGS[id].length * scale}>`)
    .replace(/(?<=^[^#\t]+\t)\d+/gm, (start) => (start - 1) * scale + 1).replace(
      /(?<=END=)\d+/g,
      (end) => end * scale,
    );

Deno.test("shards of the genome, and groups of samples, give the rows of the single run", () =>
  checkSeeds(50, async (random) => {
    using folder = scratch();
    using codec = new BgzfCodec(1);
    const options = randomFuseOptions(random);
    const scale = options.maxLength ? 1 : pick(random, [1, 5000]);
    const count = 1 + random.below(9);
    const gvcfs = range(1 + random.below(5)).map((i) =>
      bytes(withLengths(randomGvcf(random, `s${i}`), scale))
    );
    if (scale > 1) {
      gvcfs.forEach((gvcf, i) =>
        gvcfs[i] = bytes(
          text(gvcf).replace(/(?<=^[^#\t]+\t\d+\t\S+\t)\w+/gm, (ref) => "A".repeat(ref.length)),
        )
      );
    }
    const whole = await fused(gvcfs, options);
    const sources = [];
    for (const [i, gvcf] of gvcfs.entries()) {
      sources.push(folder.path(`${i}.vcf${pick(random, ["", ".gz"])}`));
      await concatenateVcfs([gvcf], sources[i], { codec });
    }
    const shards = await Array.fromAsync(
      range(count),
      (i) => fused(sources, { ...options, shard: { index: i + 1, count } }),
    );
    assert.equal(shards.map(rows).join(""), rows(whole));
    if (gvcfs.length < 3) return;
    const groups = [gvcfs.slice(0, 2), gvcfs.slice(2)].map(async (group) =>
      bytes(await fused(group, options))
    );
    assert.equal(rows(await fused(await Promise.all(groups), options)), rows(whole));
  }));
