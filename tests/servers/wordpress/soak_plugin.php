<?php
// What the soak adds to the site. No other test loads it.
add_action('init', fn() => register_post_meta('post', 'rating', [
    'single' => true,
    'type' => 'integer',
    // WordPress checks this only after it has saved the post.
    'show_in_rest' => ['schema' => ['minimum' => 0, 'maximum' => 5]],
]));

// As a gallery does, it renders differently each time.
add_shortcode('slides', fn() => '<div id="slides-' . uniqid() . '"></div>');

// Authors look after the tags here.
add_filter('user_has_cap', fn($caps) => $caps + ['manage_categories' => !empty($caps['publish_posts'])]);

// A day of the soak can pass in a second, but saves that are hours apart never share a time of edit.
function with_later_time($data, $given) {
    $old = empty($given['ID']) ? null : get_post($given['ID']);
    if ($old && $data['post_modified'] <= $old->post_modified) {
        $data['post_modified'] = gmdate('Y-m-d H:i:s', strtotime("$old->post_modified UTC") + 1);
        $data['post_modified_gmt'] = get_gmt_from_date($data['post_modified']);
    }
    return $data;
}
add_filter('wp_insert_post_data', 'with_later_time', 10, 2);
add_filter('wp_insert_attachment_data', 'with_later_time', 10, 2);
