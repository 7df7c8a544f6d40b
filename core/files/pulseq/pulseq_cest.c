#include "pulseq_cest.h"

static bool has_fields(const pulseq_block *block) {
    const uint32_t *axes = block->gradient_ids;
    return (block->rf_id | axes[0] | axes[1] | axes[2]) != 0;
}

bloch_status bloch_pulseq_shrink_readouts(pulseq_file *file) {
    pulseq_adc *adcs = file->tables[PULSEQ_ADCS].items;
    for (size_t i = 0; i < file->tables[PULSEQ_ADCS].count; i++) {
        adcs[i] = (pulseq_adc){
            .origin = adcs[i].origin, .samples = 1, .offsets.phase = adcs[i].offsets.phase};
    }
    pulseq_block *blocks = file->tables[PULSEQ_BLOCKS].items;
    bool warned = false;
    for (size_t i = 0; i < file->tables[PULSEQ_BLOCKS].count; i++) {
        pulseq_block *block = &blocks[i];
        BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_PARSED));
        if (block->adc_id == 0) {
            continue;
        }
        if (has_fields(block) && !warned) {
            warned = true;
            bloch_doubt(&file->text, block->origin.line,
                        "opts.cest leaves out the RF and gradients beside this ADC; if the file "
                        "has its own readout, read it without opts.cest");
        }
        file->duration -= block->wait + block->length;
        *block = (pulseq_block){
            .origin = block->origin, .adc_id = block->adc_id, .link_id = block->link_id};
    }
    return BLOCH_OK;
}
