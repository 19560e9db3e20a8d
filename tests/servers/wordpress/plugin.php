<?php
// Makes the site misbehave as real ones do, when a request's X-Quirks header asks.
$quirks = explode(' ', $_SERVER['HTTP_X_QUIRKS'] ?? '');

if (getenv('PLAIN_PERMALINKS')) {
    add_filter('pre_option_permalink_structure', '__return_empty_string');
    // Not empty, or WordPress would save new rules over those of the other server.
    add_filter('pre_option_rewrite_rules', fn() => ['^none$' => 'index.php']);
}
add_filter('pre_wp_mail', '__return_true');
add_filter('comment_flood_filter', '__return_false', 99);
// Every page of the site looks the same.
add_action('template_redirect', function () {
    exit('<!doctype html><html><body>The Potting Shed</body></html>');
}, 0);

// Many hosts do this.
if (in_array($_SERVER['REQUEST_METHOD'] ?? '', ['PUT', 'PATCH', 'DELETE'])) {
    http_response_code(405);
    exit('<html>Not allowed</html>');
}

add_filter('rest_pre_serve_request', function ($served) use ($quirks) {
    if (in_array('no-totals', $quirks)) {
        header_remove('X-WP-Total');
        header_remove('X-WP-TotalPages');
    }
    if (in_array('no-link', $quirks)) {
        header_remove('Link');
    }
    return $served;
});

if (in_array('noise', $quirks)) {
    // Output this early sends the headers, with a status of 200.
    while (ob_get_level()) {
        ob_end_flush();
    }
    echo "\u{FEFF}<br />\n<b>Notice</b>:  Undefined index [\"x\"] in <b>plugin.php</b> on line <b>3</b><br />\n";
    flush();
    register_shutdown_function(fn() => print("\n<!-- cached {\"in\": 0.2} -->"));
}

if (in_array('hide-rows', $quirks)) {
    add_filter('the_posts', fn($posts) => array_values(
        array_filter($posts, fn($post) => $post->ID < 1205 || $post->ID > 1225)
    ));
}

if (in_array('no-batch', $quirks)) {
    add_filter('rest_endpoints', fn($routes) => array_diff_key($routes, ['/batch/v1' => 0]));
}

if (in_array('late-notice', $quirks)) {
    register_shutdown_function(fn() => print("<br />\n<b>Warning</b>:  Too late in <b>plugin.php</b> on line <b>9</b><br />\n"));
}

if (in_array('slow-upload', $quirks)) {
    add_action('rest_after_insert_attachment', fn() => usleep(1500000));
}

// As a database may when the sort key has ties: each page has an order of its own.
if (in_array('ties', $quirks) && ($_GET['orderby'] ?? '') !== 'id') {
    add_filter('posts_orderby', fn() => sprintf('RAND(%d)', $_GET['page'] ?? 1));
}

add_action('rest_api_init', function () {
    $routes = [
        'done' => ['code' => 'done', 'message' => 'Done.', 'data' => null],
        'keyed' => new WP_Error('no_api_key', 'No key.', ['status' => 401]),
        'all' => [['name' => 'a'], ['name' => 'b']],
    ];
    foreach ($routes as $name => $reply) {
        register_rest_route('lab/v1', $name, ['permission_callback' => '__return_true', 'callback' => fn() => $reply]);
    }
});

if (in_array('upload-crash', $quirks)) {
    // Where images are resized.
    add_filter('wp_generate_attachment_metadata', function () {
        status_header(503);
        exit('<html>Out of memory</html>');
    });
}

// What plugins add: a type with a public email, a field that few may write, and a translation.
add_action('init', function () use ($quirks) {
    register_post_type('grower', ['public' => true, 'show_in_rest' => true, 'rest_base' => 'growers', 'supports' => ['title']]);
    register_rest_field('grower', 'email', ['get_callback' => fn() => 'grower@example.com']);
    register_post_meta('post', 'mood', ['show_in_rest' => true, 'single' => true, 'type' => 'string']);
    register_post_meta('post', 'locked', [
        'show_in_rest' => true, 'single' => true, 'type' => 'string', 'auth_callback' => fn() => !in_array('locked-meta', $quirks),
    ]);
});
if (($_GET['lang'] ?? '') === 'fr') {
    add_filter('the_title', fn($title) => "Le $title");
}

add_action('rest_api_init', fn() => register_rest_route('tests', '/reset', [
    'methods' => 'POST',
    'permission_callback' => '__return_true',
    'callback' => function () {
        global $wpdb;
        foreach ($wpdb->get_col("SELECT ID FROM $wpdb->posts WHERE ID > 1231") as $id) {
            wp_delete_post($id, true);
        }
        foreach ($wpdb->get_results("SELECT term_id, taxonomy FROM $wpdb->term_taxonomy WHERE term_id > 4") as $term) {
            wp_delete_term($term->term_id, $term->taxonomy);
        }
        $wpdb->query("DELETE FROM $wpdb->comments");
        update_option('blogname', 'The Potting Shed');
        update_option('blogdescription', '');
        update_option('active_plugins', []);
        return true;
    },
]));
