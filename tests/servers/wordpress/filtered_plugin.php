<?php
// Fills the site with given records, and answers many URLs of lists in one request.

function fill_site($request) {
    global $wpdb;
    foreach (['posts', 'postmeta', 'comments', 'terms', 'term_taxonomy', 'term_relationships'] as $table) {
        $wpdb->query("TRUNCATE {$wpdb->$table}");
    }
    wp_cache_flush();
    $wpdb->query('START TRANSACTION');
    update_option('timezone_string', 'Europe/Berlin');
    update_option('sticky_posts', $request['sticky']);
    foreach ($request['users'] as $user) {
        username_exists($user['user_login']) || wp_insert_user($user + ['user_pass' => wp_generate_password()]);
    }
    foreach ($request['terms'] as $term) {
        $made = wp_insert_term($term['name'], $term['taxonomy'], $term);
        if (is_wp_error($made)) return $made;
    }
    foreach ($request['posts'] as $post) {
        $id = wp_insert_post(wp_slash($post), true);
        if (is_wp_error($id)) return $id;
        $times = ['post_modified' => $post['modified'], 'post_modified_gmt' => get_gmt_from_date($post['modified'])];
        $wpdb->update($wpdb->posts, $times, ['ID' => $id]);
    }
    array_map('wp_insert_comment', $request['comments']);
    $wpdb->query('COMMIT');
    return true;
}

function answer_list($url) {
    [$route, $search] = explode('?', $url, 2);
    parse_str($search, $params);
    $request = new WP_REST_Request('GET', $route);
    $request->set_query_params(['_fields' => 'id'] + $params);
    $reply = rest_do_request($request);
    if ($reply->is_error()) return null;
    $ids = array_column($reply->get_data(), 'id');
    $headers = $reply->get_headers();
    $total = (int) $headers['X-WP-Total'];
    // The links take no notice of an offset.
    $has_more = isset($params['offset'])
        ? $params['offset'] + count($ids) < $total
        : str_contains($headers['Link'] ?? '', 'rel="next"');
    return ['ids' => $ids, 'total' => $total, 'hasMore' => $has_more];
}

add_action('rest_api_init', function () {
    $routes = [
        'fill' => 'fill_site',
        'answers' => fn($request) => array_map('answer_list', $request->get_json_params()),
    ];
    foreach ($routes as $name => $callback) {
        register_rest_route('filtered', $name, ['methods' => 'POST', 'permission_callback' => '__return_true', 'callback' => $callback]);
    }
});
